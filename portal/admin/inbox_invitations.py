"""The customer's pages, with the invitation by letter."""

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import action

from contracts.models import Customer
from core.admin.base import signed_in
from portal.admin.customers import PortalCustomerAdmin
from portal.services.invitations import CODE_LIFE, customers_to_invite, invite_all_by_letter, invite_by_letter

admin.site.unregister(Customer)


@admin.register(Customer)
class InvitingCustomerAdmin(PortalCustomerAdmin):
    actions_detail = [*PortalCustomerAdmin.actions_detail, "invite_by_letter"]
    actions_list = [*PortalCustomerAdmin.actions_list, "invite_all"]

    @action(description=_("Invite by letter"), url_path="invite-by-letter", permissions=["edit"], icon="qr_code")
    def invite_by_letter(self, request: HttpRequest, object_id: str) -> HttpResponse:
        customer = self.record(request, object_id)
        text = _("The letter goes to %(address)s. Its code works once, for %(days)s days, and ends any earlier one.")
        return self.step(
            request,
            record=customer,
            title=_("Invite by letter"),
            text=text % {"address": ", ".join(customer.address.lines), "days": CODE_LIFE.days},
            perform=lambda data: invite_by_letter([customer], today=timezone.localdate(), by=signed_in(request)),
            done=_("The invitation goes out with the next print file."),
        )

    @action(description=_("Invite all by letter"), url_path="invite-all", permissions=["edit"], icon="qr_code")
    def invite_all(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        count = customers_to_invite(today=today).count()
        text = ngettext(
            "%(count)s customer with a running contract has neither a login nor a valid code.",
            "%(count)s customers with a running contract have neither a login nor a valid code.",
            count,
        )
        return self.step(
            request,
            title=_("Invite all by letter"),
            text=text % {"count": count},
            perform=lambda data: invite_all_by_letter(today=today, by=signed_in(request)),
            done=_("The invitations go out with the next print file."),
        )
