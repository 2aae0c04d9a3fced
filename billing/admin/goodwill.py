"""Goodwill credits that wait for management."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.models import BillingSettings, Goodwill
from billing.queries.charges import goodwill_granted
from billing.services.goodwill import approve_goodwill, line_of, save_goodwill, submit_goodwill
from core.admin.approval import ApprovableAdmin
from core.admin.base import MenuEntry, Section
from core.admin.forms import themed
from core.forms import NumberField
from core.templatetags.vorlauf import euros
from tariffs.pricing.lines import total


@admin.register(Goodwill)
class GoodwillAdmin(ApprovableAdmin):
    menu = MenuEntry(Section.BILLING, "volunteer_activism", 65)
    save_service = staticmethod(save_goodwill)
    submit_service = staticmethod(submit_goodwill)
    approve_service = staticmethod(lambda record, **step: approve_goodwill(record, today=timezone.localdate(), **step))
    summary_template = "admin/billing/account/goodwill_summary.html"
    change_form_template = "admin/billing/account/goodwill.html"
    list_display = ["customer", "label", "gross", "reason", "status"]
    list_filter = ["state"]
    list_select_related = ["customer"]
    search_columns = ["customer__search_text"]
    fields = ["customer", "contract", "label", "amount", "vat_class", "date", "reason", "on_its_own"]
    readonly_fields = ["customer", "contract"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """A credit starts on the customer's account."""
        return False

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        if db_field.name == "amount":
            return themed(NumberField(label=_("Gross amount in €")))
        field: forms.Field | None = super().formfield_for_dbfield(db_field, request, **kwargs)
        return field

    @display(description=_("gross"), ordering="amount")
    def gross(self, goodwill: Goodwill) -> str:
        return euros(goodwill.amount)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        summary = self.summary_context(request, context["original"])
        return super().render_change_form(request, context | summary, *args, **kwargs)

    def summary_context(self, request: HttpRequest, record: Goodwill) -> dict[str, Any]:
        return {
            "priced": total([line_of(record)]),
            "granted": goodwill_granted(record.customer, today=timezone.localdate()),
            "limit": BillingSettings.current().goodwill_limit,
        }
