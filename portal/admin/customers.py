"""The customer's page, with the mandates and the invitation to the portal."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action

from contracts.models import Customer
from core.admin.base import signed_in
from core.admin.passwords import AsksForPassword
from portal.admin.customer_overview import CustomerOverviewAdmin
from portal.services.invitations import invite_customer


class InvitationForm(AsksForPassword):
    password_help = _("Only if this changes the customer's email address.")
    email = forms.EmailField(label=_("Email address"))
    name = forms.CharField(label=_("Name"), max_length=120)
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)
    delivers_in_portal = forms.BooleanField(
        label=_("Deliver bills and letters in the portal from now on"),
        required=False,
        help_text=_("Only if the customer has agreed. This address then becomes the customer's email address."),
    )

    def needs_password(self) -> bool:
        is_other = self.cleaned_data.get("email", "").lower() != self.initial["email"].lower()
        return bool(is_other and self.cleaned_data["delivers_in_portal"])


admin.site.unregister(Customer)


@admin.register(Customer)
class PortalCustomerAdmin(CustomerOverviewAdmin):
    actions_detail = [*CustomerOverviewAdmin.actions_detail, "invite"]
    panels = [
        "admin/portal/retention/note.html",
        *CustomerOverviewAdmin.panels,
        "admin/payments/sepa/customer_panel.html",
    ]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.purged_date)

    has_delete_permission = has_change_permission

    def get_actions_detail(self, request: HttpRequest, object_id: int) -> Any:
        return [] if self.record(request, object_id).purged_date else super().get_actions_detail(request, object_id)

    def panel_context(self, request: HttpRequest, record: Customer) -> dict[str, Any]:
        own = {
            "mandates": record.mandates.select_related("contract"),
            "may_edit": self.has_change_permission(request, record),
        }
        return super().panel_context(request, record) | own

    @action(description=_("Invite to the portal"), url_path="invite", permissions=["edit"], icon="person_add")
    def invite(self, request: HttpRequest, object_id: str) -> HttpResponse:
        customer, user = self.record(request, object_id), signed_in(request)

        def perform(data: dict[str, Any]) -> None:
            invite_customer(customer, **data, by=user)

        return self.step(
            request,
            record=customer,
            title=_("Invite to the portal"),
            text=_("Whoever reads the mail to this address will see all bills and letters of %(name)s.")
            % {"name": customer},
            form=InvitationForm,
            initial={"email": customer.email, "name": customer.name, "language": "de"},
            perform=perform,
            done=_("The access has been set up."),
        )
