"""The trial run's list of differences, the largest first."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Count, F, Sum
from django.db.models.functions import Abs
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin.base import RecordAdmin, signed_in
from core.messages import Message, from_json
from core.templatetags.vorlauf import day, euros, number, say
from portal.models import OldBill
from portal.movein.trial import recalculate, start_trial
from tariffs.admin.sheets.pages import shown_lines

Result = OldBill.Result


@admin.register(OldBill)
class TrialAdmin(RecordAdmin):
    list_before_template = "admin/portal/movein/trial.html"
    list_display = ["contract", "customer", "days", "kwh", "old", "new", "off_by", "outcome"]
    list_filter = ["result"]
    list_select_related = ["use__contract__customer"]
    search_columns = ["use__contract__search_text", "use__contract__customer__search_text"]
    ordering = [Abs(F("difference")).desc(nulls_first=True), "pk"]

    @display(description=_("Contract"), ordering="use__contract__number")
    def contract(self, bill: OldBill) -> str:
        return str(bill.use.contract)

    @display(description=_("Customer"), ordering="use__contract__customer__name")
    def customer(self, bill: OldBill) -> str:
        return bill.use.contract.customer.name

    @display(description=_("Period"))
    def days(self, bill: OldBill) -> str:
        return f"{day(bill.use.start_date)} – {day(bill.use.end_date)}"

    @display(description=_("Use in kWh"), ordering="use__kwh")
    def kwh(self, bill: OldBill) -> str:
        return number(bill.use.kwh)

    @display(description=_("Old bill"), ordering="gross")
    def old(self, bill: OldBill) -> str:
        return euros(bill.gross)

    @display(description="Vorlauf", ordering="calculated")
    def new(self, bill: OldBill) -> str:
        return euros(bill.calculated)

    @display(description=_("Difference"), ordering="difference")
    def off_by(self, bill: OldBill) -> str:
        return euros(bill.difference)

    @display(description=_("Result"), ordering="result")
    def outcome(self, bill: OldBill) -> str:
        return say(from_json(bill.problem)) if bill.problem else bill.get_result_display()

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission

    def get_urls(self) -> list[Any]:
        return [self.route("start/", self.start_view, name="start"), *super().get_urls()]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        counts = dict(OldBill.objects.values_list("result").annotate(Count("pk")))
        total, waiting = sum(counts.values()), counts.get(Result.WAITING, 0)
        compared = OldBill.objects.exclude(calculated=None)
        context = {
            "title": _("Trial run"),
            "counts": counts,
            "total": total,
            "done": total - waiting,
            "sums": compared.aggregate(old=Sum("gross"), new=Sum("calculated"), off_by=Sum("difference")),
            "may_edit": self.has_change_permission(request),
        }
        response = super().changelist_view(request, context)
        if waiting:
            response["Refresh"] = "2"
        return response

    def start_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied
        return self.step(
            request,
            title=_("Start the trial run"),
            text=_("Vorlauf prices the use of each old bill at the approved prices. Nothing is issued or booked."),
            perform=lambda data: start_trial(by=signed_in(request)),
        )

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        bill = self.record(request, object_id)
        [priced] = recalculate([bill])
        context: dict[str, Any] = {"bill": bill}
        if isinstance(priced, Message):
            context["problem"] = priced
        else:
            context |= {"shown": shown_lines(priced), "difference": priced.gross - bill.gross}
        title = _("Trial run for contract %(number)s") % {"number": bill.use.contract}
        return self.page(request, "admin/portal/movein/old_bill.html", title=title, record=bill, context=context)
