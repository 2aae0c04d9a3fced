"""Every transaction that a statement has shown, and what became of it."""

from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from unfold.decorators import display

from billing.models import Entry
from billing.queries.account import load_settlements
from core.admin.base import MenuEntry, Section, Work, signed_in
from core.messages import from_json
from core.templatetags.vorlauf import day, euros
from payments.admin.statements.base import StatementPages
from payments.models import Assignment, BankTransaction
from payments.queries.statements import reversed_on_account
from payments.services.statement_decisions import may_be_undone, undo_assignment

_WAITING = _("Waits to be assigned")
_FACTS = ("iban", "text", "posting_text", "end_to_end_id", "mandate_id", "batch_id", "bank_reference", "return_reason")


class OutcomeFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "outcome"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("waiting", _WAITING), *Assignment.Outcome.choices, ("reversed", _("Reversed on the account"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() == "waiting":
            return queryset.filter(is_waiting=True)
        if self.value() == "reversed":
            return queryset.filter(pk__in=reversed_on_account().values("transaction"))
        if self.value() in Assignment.Outcome.values:
            return queryset.filter(Exists(_standing().filter(outcome=self.value())))
        return queryset


def _standing() -> QuerySet[Assignment]:
    return Assignment.objects.filter(transaction=OuterRef("pk"), undone_at=None)


@admin.register(BankTransaction)
class BankTransactionAdmin(StatementPages):
    menu = MenuEntry(Section.MONEY, "list_alt", 44)
    list_display = ["booked_on", "name", "purpose", "booked_amount", "status"]
    list_filter = [OutcomeFilter]
    search_columns = ["search_text"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).annotate(outcome=Subquery(_standing().values("outcome")))

    def operator_views(self) -> Mapping[str, tuple[str, Callable[..., HttpResponse]]]:
        return {"undo": ("<int:object_id>/undo/<int:assignment_id>/", self.undo_view)}

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not self.has_book_permission(request) or not (count := reversed_on_account().count()):
            return []
        text = ngettext(
            "%(count)s bank transaction was reversed on the account and needs assigning anew",
            "%(count)s bank transactions were reversed on the account and need assigning anew",
            count,
        )
        return [
            Work(text % {"count": count}, f"{reverse('admin:payments_banktransaction_changelist')}?outcome=reversed")
        ]

    @display(description=_("booked on"), ordering="date")
    def booked_on(self, row: BankTransaction) -> str:
        return day(row.date)

    @display(description=_("payment reference"))
    def purpose(self, row: BankTransaction) -> str:
        return Truncator(row.text or row.posting_text).chars(80)

    @display(description=_("amount"), ordering="amount")
    def booked_amount(self, row: BankTransaction) -> str:
        return euros(row.amount)

    @display(description=_("status"))
    def status(self, row: Any) -> Any:
        return Assignment.Outcome(row.outcome).label if row.outcome else _WAITING

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        row = self.record(request, object_id)
        context = {
            "may_book": self.has_book_permission(request),
            "facts": [(row._meta.get_field(name).verbose_name, getattr(row, name)) for name in _FACTS],
            "assignments": [_described(one) for one in row.assignments.order_by("-pk")],
        }
        template = "admin/payments/statements/transaction.html"
        return self.page(request, template, title=str(row), record=row, context=context)

    def undo_view(self, request: HttpRequest, object_id: int, assignment_id: int) -> HttpResponse:
        row = self.record(request, object_id)
        assignment = get_object_or_404(row.assignments, pk=assignment_id)
        is_booked = assignment.outcome == Assignment.Outcome.BOOKED
        return self.step(
            request,
            record=row,
            title=_("Undo the assignment"),
            text=_("What it booked is reversed, and the transaction waits to be assigned again.")
            if is_booked
            else _("No account changes. The transaction waits to be assigned again."),
            perform=lambda data: undo_assignment(assignment, today=timezone.localdate(), by=signed_in(request)),
            done=_("The assignment has been undone."),
        )


def _described(assignment: Assignment) -> dict[str, object]:
    entries = Entry.objects.filter(postings__assignment=assignment).select_related("customer", "reversal")
    settlements = load_settlements(list(entries))
    return {
        "assignment": assignment,
        "grounds": from_json(assignment.grounds),
        "order": assignment.debit or assignment.refund,
        "entries": [(entry, abs(entry.amount), settlements[entry.pk]) for entry in entries.order_by("pk")],
        "may_undo": not assignment.undone_at and may_be_undone(assignment),
    }
