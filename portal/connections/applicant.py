"""An applicant's own order."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from allauth.core import ratelimit
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from billing.services.sent_forms import only_once
from connections.calculation.presentation import compared
from connections.calculation.states import OFFERED, State, Step, allows
from connections.models import Order
from connections.queries.orders import attachments_of, dossier_of, follow_up_kinds, letters_of, orders_of
from connections.queries.quotes import quote_context
from connections.services.finishing import withdraw_order
from connections.services.orders import accept_in_portal, attach, start_follow_up, withdrawal_context
from contracts.models import Customer
from core.admin.base import signed_in
from core.downloads import download_document
from core.i18n import say
from core.messages import Refusal
from core.pdf import current_sender
from core.roles import Role
from portal.connections.forms import AcceptForm, FollowUpForm, UploadForm
from portal.signin.access import role_required


def _own(request: HttpRequest, number: str) -> Order:
    return get_object_or_404(orders_of(request.user), number=number)


@require_safe
@role_required(Role.CUSTOMER)
def order(request: HttpRequest, number: str) -> HttpResponse:
    dossier, today = dossier_of(found := _own(request, number)), timezone.localdate()
    quote, measurement = dossier.quote, dossier.measurement
    context = {
        "order": found,
        "dossier": dossier,
        "is_expired": found.standing is State.QUOTED and quote and quote.valid_to and quote.valid_to < today,
        "may_step_back": found.standing in OFFERED,
        "may_withdraw": dossier.may_withdraw(today),
        "may_follow_up": bool(follow_up_kinds(found)),
        "compared": compared(quote.costs, measurement.costs) if quote and measurement else None,
        "letters": letters_of(found),
        "attachments": attachments_of(found).filter(is_internal=False),
        **(quote_context(quote) if quote else {}),
    }
    return render(request, "connections/order.html", context)


def _step(
    request: HttpRequest,
    found: Order,
    *,
    form: Callable[..., forms.BaseForm],
    perform: Callable[[dict[str, Any]], Order | None],
    done: str,
    context: Mapping[str, object],
    template: str = "connections/step.html",
) -> HttpResponse:
    bound = form(request.POST, request.FILES) if request.method == "POST" else form()
    if bound.is_valid():
        if not ratelimit.consume(request, action="order_change"):
            return ratelimit.respond_429(request)  # type: ignore[no-any-return]
        data = bound.cleaned_data
        try:
            result = only_once(data["token"], lambda: perform(data)) if "token" in data else perform(data)
        except Refusal as refusal:
            bound.add_error(None, say(refusal))
        else:
            messages.success(request, done)
            return redirect("connections:order", (result or found).number)
    return render(request, template, {"order": found, "form": bound, **context})


@role_required(Role.CUSTOMER)
def accept(request: HttpRequest, number: str) -> HttpResponse:
    found = _own(request, number)
    quote = dossier_of(found).quote
    if not (quote and found.customer and allows(found.standing, Step.ACCEPT)):
        return redirect("connections:order", number)
    is_consumer = found.customer.kind == Customer.Kind.CONSUMER
    notice = withdrawal_context(found) | {"sender": current_sender(), "order_number": number} if is_consumer else {}
    return _step(
        request,
        found,
        form=partial(AcceptForm, is_consumer=is_consumer, initial={"version": quote.version}),
        perform=lambda data: accept_in_portal(
            found,
            version=data["version"],
            starts_early=data.get("starts_early", False),
            today=timezone.localdate(),
            by=signed_in(request),
        ),
        done=_("Thank you for your order. You will find our confirmation among its documents."),
        context={"quote": quote, **quote_context(quote), **notice},
        template="connections/accept.html",
    )


@role_required(Role.CUSTOMER)
def withdraw(request: HttpRequest, number: str) -> HttpResponse:
    found = _own(request, number)
    if found.standing is State.CANCELLED:
        return redirect("connections:order", number)
    words = {
        "title": _("Withdraw from the contract"),
        "text": _("We cancel the order and its bills, and confirm it by mail. You need give no reason."),
        "button": _("Confirm the withdrawal"),
    }
    if found.standing in OFFERED:
        title = _("Take the enquiry back")
        words = {"title": title, "text": _("This costs you nothing, and any quote lapses."), "button": title}
    return _step(
        request,
        found,
        form=forms.Form,
        perform=lambda data: withdraw_order(found, today=timezone.localdate(), by=signed_in(request)),
        done=_("The order has been cancelled."),
        context=words,
    )


@role_required(Role.CUSTOMER)
def follow_up(request: HttpRequest, number: str) -> HttpResponse:
    found = _own(request, number)
    if not follow_up_kinds(found):
        return redirect("connections:order", number)
    return _step(
        request,
        found,
        form=partial(FollowUpForm, kinds=follow_up_kinds(found)),
        perform=lambda data: start_follow_up(
            found, kind=data["kind"], message=data["message"], today=timezone.localdate(), by=signed_in(request)
        ),
        done=_("Your enquiry has arrived"),
        context={"title": _("Ask for work on this connection"), "button": _("Ask for a quote")},
    )


@role_required(Role.CUSTOMER)
def upload(request: HttpRequest, number: str) -> HttpResponse:
    found = _own(request, number)
    return _step(
        request,
        found,
        form=UploadForm,
        perform=lambda data: attach(found, upload=data["upload"], by=signed_in(request)).order,
        done=_("Your file has arrived."),
        context={"title": _("Add a file"), "button": _("Add a file")},
    )


@require_safe
@role_required(Role.CUSTOMER)
def file(request: HttpRequest, number: str, key: int) -> HttpResponse:
    return download_document(get_object_or_404(_own(request, number).attachments, pk=key, is_internal=False).document)
