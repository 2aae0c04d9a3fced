"""Issued bills, and their cancellation and correction."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import display

from billing.calculation.difference import changes_between
from billing.models import Bill, BilledPeriod, Entry
from billing.models.bills import DOCUMENT_COLUMNS
from billing.queries.papers import bill_context, paper_of
from billing.services.corrections import cancel_bill, correct_bills, preview_correction
from billing.services.letters import document_of
from billing.services.rechecks import bills_to_correct_with, recheck_bills
from billing.services.xrechnung import leitweg_id_of, xrechnung_of
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.admin.forms import AdminForm
from core.downloads import download_document
from core.i18n import say
from core.messages import Refusal, from_json
from core.roles import Role, has_role
from core.search import any_of, matching
from core.templatetags.vorlauf import day, euros


class ReasonForm(AdminForm):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text=_("The customer reads it on the cancellation and on a corrected bill."),
    )


class CorrectionForm(ReasonForm):
    seen = forms.CharField(widget=forms.HiddenInput)


class StandingFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("outdated", _("Needs correcting")), ("open", _("Not yet paid")), ("cancelled", _("Cancelled"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Bill]) -> QuerySet[Bill]:
        unpaid = Entry.objects.filter(kind=Entry.Kind.BILL, open_amount__gt=0).values("bill")
        conditions = {
            "outdated": Q(claim__outdated__isnull=False),
            "open": Q(pk__in=unpaid),
            "cancelled": Q(cancellation__isnull=False),
        }
        return queryset.filter(conditions.get(self.value() or "", Q()))


@admin.register(Bill)
class BillAdmin(RecordAdmin):
    menu = MenuEntry(Section.BILLING, "receipt_long", 20)
    edit_roles = ()
    list_display = ["number", "issued", "customer", "kind", "days", "total", "still_open", "status"]
    list_filter = [StandingFilter, "kind"]
    search_fields = ["number"]

    def get_queryset(self, request: HttpRequest) -> Any:
        own = Entry.objects.filter(bill=OuterRef("pk"), kind__in=[Entry.Kind.BILL, Entry.Kind.CANCELLATION])
        return (
            Bill.objects.select_related("customer")
            .defer(*DOCUMENT_COLUMNS)
            .annotate(
                open_amount=Subquery(own.order_by().values("open_amount")),
                cancelled_by=Subquery(Bill.objects.filter(cancels=OuterRef("pk")).order_by().values("pk")),
                outdated=Subquery(BilledPeriod.objects.filter(bill=OuterRef("pk")).values("outdated")),
            )
        )

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not (text := search_term.replace("\0", "").strip()):
            return queryset, False
        # Asked apart, the numbers are read from their index, and not from the wide table.
        numbers = Bill.objects.filter(number__contains=text).order_by().values("number")
        ways = Q(number__in=numbers), Q(contract__number=text), matching(text, "customer__search_text")
        return queryset.filter(any_of(queryset, *ways)), False

    @display(description=_("date"), ordering="issue_date")
    def issued(self, bill: Bill) -> str:
        return day(bill.issue_date)

    @display(description=_("Period"), ordering="end_date")
    def days(self, bill: Bill) -> str:
        return " – ".join(dict.fromkeys([day(bill.start_date), day(bill.end_date)]))

    @display(description=_("gross"), ordering="gross")
    def total(self, bill: Bill) -> str:
        return euros(bill.gross)

    @display(description=_("open"))
    def still_open(self, bill: Any) -> str:
        return euros(bill.open_amount) if bill.open_amount else ""

    @display(description=_("Status"), label={"outdated": "danger"})
    def status(self, bill: Any) -> tuple[str, Any] | None:
        if bill.cancelled_by:
            return "cancelled", _("Cancelled")
        return ("outdated", _("Needs correcting")) if bill.outdated else None

    def pending_work(self, request: HttpRequest) -> list[Work]:
        count = BilledPeriod.objects.filter(outdated__isnull=False).count()
        if not count or not has_role(request.user, Role.OPERATOR):
            return []
        text = ngettext("%(count)s bill needs correcting", "%(count)s bills need correcting", count) % {"count": count}
        return [Work(text, reverse("admin:billing_bill_changelist") + "?standing=outdated")]

    def get_urls(self) -> list[Any]:
        return [
            self.route("<int:object_id>/cancel/", self.cancel_view, name="cancel"),
            self.route("<int:object_id>/correct/", self.correct_view, name="correct"),
            self.route("<int:object_id>/pdf/", self.pdf_view, name="pdf"),
            self.route("<int:object_id>/xrechnung/", self.xrechnung_view, name="xrechnung"),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        bill = self.record(request, object_id)
        if bill.contract:
            recheck_bills(today=timezone.localdate(), supply_point_id=bill.contract.supply_point_id)
            bill = self.record(request, object_id)
        linked = Q(cancels=bill) | Q(corrects=bill) | Q(pk__in=[bill.cancels_id, bill.corrects_id])
        stands = not bill.cancelled_by and bill.kind != Bill.Kind.CANCELLATION
        context = {
            **bill_context(paper_of(bill)),
            "bill": bill,
            "leitweg_id": leitweg_id_of(bill),
            "hides_payment": bill.open_amount <= 0,
            "outdated": bill.outdated and from_json(bill.outdated),
            "related": Bill.objects.filter(linked).defer(*DOCUMENT_COLUMNS).order_by("pk"),
            "may_cancel": stands and has_role(request.user, Role.OPERATOR),
        }
        title = f"{bill.get_kind_display()} {bill.number}"
        return self.page(request, "admin/billing/bill.html", title=title, record=bill, context=context)

    def pdf_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        bill = self.record(request, object_id)
        try:
            return download_document(document_of(bill.letter))
        except Refusal as refusal:
            messages.error(request, say(refusal))
            return HttpResponseRedirect(admin_url(bill))

    def xrechnung_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        bill = self.record(request, object_id)
        try:
            return download_document(xrechnung_of(bill))
        except Refusal as refusal:
            messages.error(request, say(refusal))
            return HttpResponseRedirect(admin_url(bill))

    def cancel_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        bill = self._to_change(request, object_id)
        return self.step(
            request,
            record=bill,
            title=_("Cancel bill %(number)s") % {"number": bill.number},
            text=_(
                "The customer gets a cancellation that mirrors this bill. Its days, instalments and fees can then be "
                "billed again, and what was paid on it becomes a credit. Default interest on it is reversed."
            ),
            form=ReasonForm,
            button=_("Issue the cancellation"),
            perform=lambda data: cancel_bill(bill, **data, today=timezone.localdate(), by=signed_in(request)),
            done=_("The bill has been cancelled."),
        )

    def correct_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        bill, user, today = self._to_change(request, object_id), signed_in(request), timezone.localdate()
        bills = bills_to_correct_with(bill, today=today)
        try:
            shown, problem = preview_correction(bills, today=today, by=user), None
        except Refusal as refusal:
            shown, problem = [], refusal
        seen = " ".join([*(old.number for old in bills), *(f"{new.gross}" for new in shown)])

        def correct(data: dict[str, Any]) -> Bill | None:
            if not problem and data["seen"] != seen:
                raise Refusal("This has changed since you opened it. Look at it again.")
            return next(iter(correct_bills(bills, reason=data["reason"], today=today, by=user)), None)

        pairs = [(old, [new for new in shown if new.corrects_id == old.pk]) for old in bills]
        return self.step(
            request,
            record=bill,
            title=_("Correct bill %(number)s") % {"number": bill.number},
            text=_("Each bill is cancelled and issued anew from today's records. Payments are carried over."),
            form=CorrectionForm,
            initial={"seen": seen},
            button=_("Issue the correction"),
            context={
                "summary_template": "admin/billing/correction.html",
                "problem": problem,
                "corrections": [
                    (old, [(one, changes_between(old.statement, one.statement)) for one in new]) for old, new in pairs
                ],
            },
            perform=correct,
            done=_("The correction has been issued."),
        )

    def _to_change(self, request: HttpRequest, object_id: int) -> Any:
        if not has_role(request.user, Role.OPERATOR):
            raise PermissionDenied
        return self.record(request, object_id)
