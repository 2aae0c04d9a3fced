"""Single debits and refunds, and recording one that has come back."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from billing.admin.account_forms import past_day
from billing.admin.account_steps import account_link
from core import iban
from core.admin.base import MenuEntry, Section, Work, admin_link, admin_url, signed_in
from core.admin.forms import AdminForm
from core.forms import NumberField
from core.i18n import say
from core.money import ZERO
from core.search import any_of, matching
from core.templatetags.vorlauf import day, euros
from payments.admin.sepa_steps import SepaAdmin
from payments.models import Debit, Refund
from payments.models.sepa import Order
from payments.queries.sepa_items import reversed_by_hand
from payments.sepa.reasons import ONLY_FOR_DEBITS, REASONS, reason_for
from payments.services.sepa_returns import return_debit, return_refund

_COLOURS = {"made": "warning", "sent": "info", "booked": "success", "returned": "danger"}


def _reasons() -> list[tuple[str, str]]:
    return [("", "–"), *((code, f"{say(reason.text)} ({code})") for code, reason in REASONS.items())]


class ReturnForm(AdminForm):
    day = past_day(_("Came back on"))
    reason_code = forms.ChoiceField(
        label=_("Reason"), choices=lambda: [one for one in _reasons() if one[0] not in ONLY_FOR_DEBITS]
    )


class DebitReturnForm(ReturnForm):
    reason_code = forms.ChoiceField(label=_("Reason"), choices=_reasons)
    bank_cost = NumberField(label=_("The bank's cost in €"), required=False)


class StatusFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [(status.value, status.label) for status in (Order.Status.SENT, Order.Status.RETURNED)]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == Order.Status.SENT:
            return queryset.filter(batch__file__state=Order.Status.SENT, booked_date=None, returned_date=None)
        return queryset.exclude(returned_date=None) if self.value() == Order.Status.RETURNED else queryset


class _OrderAdmin(SepaAdmin):
    record_template = "admin/payments/sepa/order.html"
    list_display = ["end_to_end_id", "customer", "due", "in_euros", "state"]
    list_filter = [StatusFilter]
    list_select_related = ["customer", "batch__file"]
    search_fields = ["end_to_end_id"]
    search_help_text = _("Customer or end-to-end ID")
    actions_detail = ["came_back"]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not (text := search_term.replace("\0", "").strip()):
            return queryset, False
        ways = Q(end_to_end_id__icontains=text), matching(text, "customer__search_text")
        return queryset.filter(any_of(queryset, *ways)), False

    @display(description=_("due on"), ordering="batch__date")
    def due(self, order: Order) -> str:
        return day(order.batch.date)

    @display(description=_("amount"), ordering="amount")
    def in_euros(self, order: Order) -> str:
        return euros(order.amount)

    @display(description=_("status"), label=_COLOURS)
    def state(self, order: Order) -> tuple[str, Any]:
        return order.status, order.status.label

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return {
            "account": account_link(record.customer),
            "file": admin_link(record.batch.file),
            "reason": reason_for(record.reason_code).text,
            "return_url": admin_url(record, "came_back"),
        }

    def return_step(
        self, request: HttpRequest, order: Order, *, perform: Callable[[dict[str, Any]], Any], text: Any, **step: Any
    ) -> HttpResponse:
        title, done = _("Record a return"), _("The return has been booked.")
        text = f"{order.customer} · {euros(order.amount)}. {text}"
        return self.step(request, record=order, title=title, text=text, perform=perform, done=done, **step)


@admin.register(Debit)
class DebitAdmin(_OrderAdmin):
    menu = MenuEntry(Section.MONEY, "move_to_inbox", 12)

    def record_context(self, request: HttpRequest, record: Debit) -> dict[str, Any]:
        own = {"mandate": admin_link(record.mandate), "holder": record.mandate.holder}
        return super().record_context(request, record) | own | {"iban": iban.grouped(record.mandate.iban)}

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not self.has_operate_permission(request):
            return []
        text = _("Direct debit %(name)s was reversed on the account: record its return, or withdraw its file")
        return [Work(text % {"name": debit}, admin_url(debit)) for debit in reversed_by_hand()]

    @action(description=_("Record a return"), url_path="return", permissions=["operate"])
    def came_back(self, request: HttpRequest, object_id: str) -> HttpResponse:
        debit, today = self.record(request, object_id), timezone.localdate()
        return self.return_step(
            request,
            debit,
            text=_(
                "The amount is open again, and a letter asks the customer to transfer it. If the customer is "
                "responsible, the price sheet's flat fee is charged, or else the bank's cost."
            ),
            form=DebitReturnForm,
            perform=lambda data: return_debit(
                debit, bank_cost=data.pop("bank_cost") or ZERO, **data, today=today, by=signed_in(request)
            ),
        )


@admin.register(Refund)
class RefundAdmin(_OrderAdmin):
    def record_context(self, request: HttpRequest, record: Refund) -> dict[str, Any]:
        return super().record_context(request, record) | {"holder": record.holder, "iban": iban.grouped(record.iban)}

    @action(description=_("Record a return"), url_path="return", permissions=["operate"])
    def came_back(self, request: HttpRequest, object_id: str) -> HttpResponse:
        refund = self.record(request, object_id)
        return self.return_step(
            request,
            refund,
            text=_("The customer has the credit again."),
            form=ReturnForm,
            perform=lambda data: return_refund(refund, **data, by=signed_in(request)),
        )
