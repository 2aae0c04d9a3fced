"""The pages for a customer's own details and login."""

from functools import partial

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from contracts.models import Customer, Mandate
from contracts.queries.access import customers_of
from core.admin.base import signed_in
from core.downloads import download
from core.pdf import current_sender
from core.queries import the_utility
from core.roles import Role
from portal.customer import forms as own
from portal.customer.export import own_data
from portal.customer.queries import open_contracts_for
from portal.customer.steps import step
from portal.services import own_details
from portal.signin.access import role_required


@role_required(Role.CUSTOMER)
def address(request: HttpRequest, key: int) -> HttpResponse:
    customer = _customer(request, key)
    return step(
        request,
        "address",
        title=_("Change the postal address"),
        form=own.AddressForm,
        initial={name: getattr(customer, name) for name in own.AddressForm.base_fields},
        perform=lambda data: own_details.change_address(customer, **data, by=signed_in(request)),
        button=_("Save the address"),
        done=_("Your address is saved."),
        context={"customer": customer},
    )


@role_required(Role.CUSTOMER)
def delivery(request: HttpRequest, key: int) -> HttpResponse:
    customer, user = _customer(request, key), signed_in(request)
    return step(
        request,
        "base",
        title=_("By post or in the portal"),
        form=partial(own.DeliveryForm, customer=customer, login=user),
        perform=lambda data: own_details.change_delivery(customer, **data, by=user),
        button=_("Save your choice"),
        done=_("Your choice is saved."),
        limit="password_check",
        context={"customer": customer},
    )


@role_required(Role.CUSTOMER)
def mandate(request: HttpRequest, key: int) -> HttpResponse:
    customer, user, utility = _customer(request, key), signed_in(request), the_utility()
    standing = list(customer.mandates.exclude(state=Mandate.State.ENDED).select_related("contract__supply_point"))
    contracts = open_contracts_for([customer.pk])
    has_choice = len(contracts) > 1 or any(one.contract_id for one in standing)
    return step(
        request,
        "mandate",
        title=_("Pay by direct debit"),
        form=partial(own.MandateForm, contracts=contracts if has_choice else []),
        initial={"holder": customer.name},
        perform=lambda data: own_details.give_mandate(customer, **data, today=timezone.localdate(), by=user),
        button=_("Give the mandate"),
        done=_("Thank you. Your mandate is saved, and we announce each debit beforehand."),
        limit="password_check",
        context={
            "customer": customer,
            "mandates": standing,
            "utility": utility,
            "sender": current_sender(),
            "is_unavailable": not utility.creditor_id,
        },
    )


@role_required(Role.CUSTOMER)
def revoke(request: HttpRequest, key: int) -> HttpResponse:
    user = signed_in(request)
    standing = Mandate.objects.filter(customer__in=customers_of(user)).exclude(state=Mandate.State.ENDED)
    found = get_object_or_404(standing, pk=key)
    return step(
        request,
        "revoke",
        title=_("Revoke the mandate"),
        form=own.PasswordForm,
        perform=lambda data: own_details.revoke_mandate(found, **data, today=timezone.localdate(), by=user),
        button=_("Revoke the mandate"),
        done=_("The mandate is revoked. Please transfer what falls due from now on."),
        limit="password_check",
        context={"customer": found.customer, "mandate": found},
    )


@require_safe
@role_required(Role.CUSTOMER)
def export(request: HttpRequest, key: int) -> HttpResponse:
    customer = _customer(request, key)
    content = own_data(customer, today=timezone.localdate())
    return download(name=f"daten-{slugify(customer.number)}.json", content=content, content_type="application/json")


@role_required(Role.CUSTOMER)
def email(request: HttpRequest) -> HttpResponse:
    return step(
        request,
        "email",
        title=_("Change your email address"),
        form=own.EmailForm,
        perform=lambda data: own_details.ask_for_new_email(**data, by=signed_in(request)),
        button=_("Send the link"),
        done=_("We have sent a link to the new address. Please open it within three days."),
        limit="password_check",
    )


@role_required(Role.CUSTOMER)
def confirm_email(request: HttpRequest, token: str) -> HttpResponse:
    user = signed_in(request)
    new = own_details.new_email_in(token, login=user)
    if new is None:
        return render(request, "customer/spent_link.html")
    return step(
        request,
        "confirm_email",
        title=_("Change your email address"),
        form=forms.Form,
        perform=lambda data: own_details.confirm_new_email(token, by=user),
        button=_("Save the address"),
        done=_("From now on you sign in with %(email)s.") % {"email": new},
        context={"new": new},
    )


def _customer(request: HttpRequest, key: int) -> Customer:
    return get_object_or_404(customers_of(signed_in(request)), pk=key)
