"""The utility's details and the outbox."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action
from unfold.widgets import UnfoldAdminColorInputWidget

from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.admin.forms import fieldsets_without, themed
from core.admin.passwords import PasswordForChanges
from core.forms import UploadField
from core.models import OutgoingMail, Utility
from core.roles import STAFF, Role, has_role
from core.services.mail import retry_mail
from core.services.settings import save_utility


class UtilityForm(PasswordForChanges):
    guarded, remembers = "iban", False
    new_logo = themed(UploadField(label=_("New logo"), required=False, help_text=_("A PNG or JPEG picture.")))

    class Meta:
        widgets = {"colour": UnfoldAdminColorInputWidget}


@admin.register(Utility)
class UtilityAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "business", 10)
    view_roles = STAFF
    edit_roles = (Role.ADMINISTRATOR,)
    form = UtilityForm
    readonly_fields = ["logo"]
    fieldsets = [
        (None, {"fields": ["name", "street", "postcode", "town", "state", "phone", "email", "website"]}),
        (_("Tax and register"), {"fields": ["tax_number", "vat_id", "register", "representatives"]}),
        (_("Bank account"), {"fields": ["iban", "own_password", "bic", "bank", "creditor_id", "debit_notice_days"]}),
        (_("Look"), {"fields": ["logo", "new_logo", "colour"]}),
        (_("Linked from every public page"), {"fields": ["imprint", "privacy_notice"]}),
        (_("Rules"), {"fields": ["payment_days", "postal_days", "vat_on_last_day", "records_board_decisions"]}),
    ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        may_change = self.has_change_permission(request)
        return self.fieldsets if may_change else fieldsets_without(self.fieldsets, "new_logo", "own_password")

    def pending_work(self, request: HttpRequest) -> list[Work]:
        lacking = Utility.objects.filter(privacy_notice="") if self.has_change_permission(request) else ()
        return [
            Work(gettext("The portal has no privacy notice yet"), f"{admin_url(one)}#id_privacy_notice")
            for one in lacking
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        utility = Utility.objects.first()
        return HttpResponseRedirect(admin_url(utility) if utility else reverse("admin:core_utility_add"))

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_add_permission(request) and not Utility.objects.exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Utility, form: Any, change: bool) -> None:
        save_utility(obj, logo=form.cleaned_data["new_logo"], by=signed_in(request))


@admin.register(OutgoingMail)
class OutboxAdmin(RecordAdmin):
    menu = MenuEntry(Section.LETTERS, "outbox", 80)
    view_roles = (Role.OPERATOR, Role.ADMINISTRATOR)
    edit_roles = ()
    list_display = ["subject", "to", "created_at", "sent_at", "error"]
    list_filter = [("sent_at", admin.EmptyFieldListFilter)]
    search_fields = ["to", "subject"]
    # Not the text: it can hold a link that sets a password.
    fields = ["to", "subject", "created_at", "sent_at", "attempts", "next_attempt_at", "error"]
    actions_detail = ["retry"]

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """Filtering by the text would give such a link away letter by letter."""
        return not lookup.startswith("body") and super().lookup_allowed(lookup, value, request)

    def pending_work(self, request: HttpRequest) -> list[Work]:
        count = OutgoingMail.objects.filter(sent_at=None).exclude(error="").count()
        text = ngettext("%(count)s mail could not be sent", "%(count)s mails could not be sent", count) % {
            "count": count
        }
        return [Work(text, reverse("admin:core_outgoingmail_changelist") + "?sent_at__isempty=1")] if count else []

    def has_retry_permission(self, request: HttpRequest, object_id: Any) -> bool:
        return has_role(request.user, *self.view_roles) and not self.record(request, object_id).sent_at

    @action(description=_("Send again"), url_path="retry", permissions=["retry"], icon="send")
    def retry(self, request: HttpRequest, object_id: str) -> HttpResponse:
        mail, user = self.record(request, object_id), signed_in(request)
        return self.step(request, record=mail, title=_("Send again"), perform=lambda data: retry_mail(mail, by=user))
