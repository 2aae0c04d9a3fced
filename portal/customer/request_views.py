"""The pages on which a customer sends something about a contract or a bill, and reads the answer."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from billing.queries.charges import FeeList
from contracts.models import Contract, Meter
from contracts.queries.mandates import standing_mandates_of
from contracts.rules.options import asked_options
from contracts.rules.requests import billing_mode_day, earliest_capacity_day
from core.admin.base import signed_in
from core.downloads import download_document
from core.i18n import say
from core.messages import Refusal
from core.roles import Role
from portal.customer import forms as own
from portal.customer.outlooks import standings_of
from portal.customer.queries import (
    bills_of,
    first_unbilled_day,
    meters_of,
    open_contracts_for,
    open_contracts_of,
    own_customers,
    readings_of,
    requests_for,
    requests_of,
)
from portal.customer.steps import step
from portal.customer.wishes import Kind, cost_of, facts_of
from portal.services import requests
from portal.signin.access import role_required

PER_PAGE = 10


@require_safe
@role_required(Role.CUSTOMER)
def service(request: HttpRequest) -> HttpResponse:
    customers = own_customers(signed_in(request))
    mandates = standing_mandates_of(customers)
    context = {
        "contracts": open_contracts_for(customers),
        "customers": [(one, [each for each in mandates if each.customer_id == one.pk]) for one in customers.values()],
        "page": Paginator(requests_for(customers), PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "customer/service.html", context)


@role_required(Role.CUSTOMER)
def reading(request: HttpRequest, key: int) -> HttpResponse:
    contract, today = _contract(request, key), timezone.localdate()
    meters = _meters(contract)
    return _ask(
        request,
        contract,
        "reading",
        requests.send_reading,
        title=_("Send a meter reading"),
        form=partial(own.ReadingForm, meters=meters),
        initial={"day": min(today, contract.end_date or today)},
        button=_("Send the reading"),
        is_unavailable=not meters,
        last_readings=[last for meter in meters if (last := readings_of(contract).filter(meter=meter).first())],
    )


@role_required(Role.CUSTOMER)
def instalment(request: HttpRequest, key: int) -> HttpResponse:
    contract = _contract(request, key)
    (standing,) = standings_of([contract], today=timezone.localdate())
    return _ask(
        request,
        contract,
        "instalment",
        requests.change_instalment,
        title=_("Change the instalment"),
        form=own.InstalmentForm,
        button=_("Change the instalment"),
        is_unavailable=not standing.may_change_instalment,
        standing=standing,
    )


@role_required(Role.CUSTOMER)
def move(request: HttpRequest, key: int) -> HttpResponse:
    contract = _contract(request, key)
    form = partial(own.MoveForm, meters=_meters(contract))
    return _ask(request, contract, "move", requests.report_move, title=_("Report a move"), form=form)


@role_required(Role.CUSTOMER)
def capacity(request: HttpRequest, key: int) -> HttpResponse:
    contract, today = _contract(request, key), timezone.localdate()
    cost, day = cost_of(Kind.CAPACITY, contract, day=today), earliest_capacity_day(today)
    return _ask(
        request,
        contract,
        "capacity",
        requests.ask_for_capacity,
        title=_("Change the capacity"),
        form=partial(own.CapacityForm, fee=cost.gross),
        cost=cost,
        valid_from=day,
        current=FeeList(contract, day).terms.capacity_kw,
    )


@role_required(Role.CUSTOMER)
def mode(request: HttpRequest, key: int) -> HttpResponse:
    contract, day = _contract(request, key), billing_mode_day(timezone.localdate())
    then = FeeList(contract, day)
    options = [option for option in asked_options(then.sheets) if option.values]
    return _ask(
        request,
        contract,
        "mode",
        requests.ask_for_mode,
        title=_("Change how you are billed"),
        form=partial(own.ModeForm, options=options, chosen=then.terms.options),
        initial={"rhythm": contract.rhythm_on(day)},
        valid_from=day,
    )


@role_required(Role.CUSTOMER)
def extra_bill(request: HttpRequest, key: int) -> HttpResponse:
    contract, today = _contract(request, key), timezone.localdate()
    cost = cost_of(Kind.EXTRA_BILL, contract, day=today)
    return _ask(
        request,
        contract,
        "extra_bill",
        requests.ask_for_extra_bill,
        title=_("Ask for an extra bill"),
        form=partial(own.ExtraBillForm, meters=_meters(contract), fee=cost.gross),
        initial={"last_day": min(today, contract.end_date or today)},
        cost=cost,
        first_day=first_unbilled_day(contract),
    )


@role_required(Role.CUSTOMER)
def meter_test(request: HttpRequest, key: int) -> HttpResponse:
    contract = _contract(request, key)
    cost, meters = cost_of(Kind.METER_TEST, contract, day=timezone.localdate()), _meters(contract)
    return _ask(
        request,
        contract,
        "meter_test",
        requests.ask_for_meter_test,
        title=_("Have the meter tested"),
        form=partial(own.MeterTestForm, meters=meters, fee=cost.gross),
        is_unavailable=not meters,
        cost=cost,
    )


@role_required(Role.CUSTOMER)
def query(request: HttpRequest, number: str) -> HttpResponse:
    user = signed_in(request)
    bill = get_object_or_404(bills_of(user), number=number)
    return step(
        request,
        "query",
        title=_("Ask about this bill"),
        form=own.QueryForm,
        perform=lambda data: requests.query_bill(bill, **data, today=timezone.localdate(), by=user),
        button=_("Send the question"),
        back=reverse("customer:bill", args=[number]),
        context={"bill": bill},
    )


@require_safe
@role_required(Role.CUSTOMER)
def sent(request: HttpRequest, key: int) -> HttpResponse:
    found = get_object_or_404(requests_of(signed_in(request)), pk=key)
    return render(request, "customer/request.html", {"sent": found, "facts": list(facts_of(found))})


@require_safe
@role_required(Role.CUSTOMER)
def attachment(request: HttpRequest, key: int) -> HttpResponse:
    found = get_object_or_404(requests_of(signed_in(request)), pk=key)
    if found.attachment is None:
        raise Http404
    return download_document(found.attachment)


@require_POST
@role_required(Role.CUSTOMER)
def withdraw(request: HttpRequest, key: int) -> HttpResponse:
    user = signed_in(request)
    found = get_object_or_404(requests_of(user), pk=key)
    try:
        requests.withdraw_request(found, today=timezone.localdate(), by=user)
    except Refusal as refusal:
        messages.error(request, say(refusal))
        return redirect("customer:request", key)
    messages.success(request, _("You have taken it back."))
    if found.reading_id and found.contract in open_contracts_of(user):
        return redirect("customer:reading", found.contract_id)
    return redirect("customer:service")


def _contract(request: HttpRequest, key: int) -> Contract:
    for contract in open_contracts_of(signed_in(request)):
        if contract.pk == key:
            return contract
    raise Http404


def _meters(contract: Contract) -> list[Meter]:
    today = timezone.localdate()
    return list(meters_of(contract, since=min(today, contract.end_date or today)))


def _ask(
    request: HttpRequest,
    contract: Contract,
    template: str,
    send: Callable[..., Any],
    *,
    title: str,
    form: Callable[..., forms.BaseForm],
    initial: dict[str, Any] | None = None,
    button: str = "",
    **context: Any,
) -> HttpResponse:
    return step(
        request,
        template,
        title=title,
        form=form,
        initial=initial,
        perform=lambda data: send(contract, **data, today=timezone.localdate(), by=signed_in(request)),
        button=button or _("Send the request"),
        context={"contract": contract, **context},
    )
