"""An order's bills as they stand now. Anyone may cancel one, so nothing about them is kept on the order."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.calculation.statement import Purpose
from billing.models import Allocation, Entry
from billing.models.account import NO_MONEY
from billing.models.bills import DOCUMENT_COLUMNS
from billing.presentation.paper import WORK_TITLES
from connections.models import Order
from core.messages import Message
from core.money import ZERO


@dataclass(frozen=True, kw_only=True)
class Invoice:
    """A bill that has not been cancelled."""

    bill_id: int
    entry_id: int
    number: str
    purpose: Purpose
    extension: int
    issue_date: date
    due_date: date
    gross: Decimal
    received: Decimal
    open: Decimal

    @property
    def title(self) -> Message:
        return WORK_TITLES[self.purpose]


def load_invoices(order_ids: Iterable[int]) -> dict[int, list[Invoice]]:
    """By order, the oldest first."""
    entries = Entry.objects.filter(
        kind=Entry.Kind.BILL, bill__order_bill__order__in=list(order_ids), bill__cancellation=None
    )
    closed = Allocation.objects.filter(debit__in=entries, credit__kind__in=NO_MONEY)
    unpaid = dict(closed.values_list("debit_id").annotate(Sum("amount")))
    invoices: dict[int, list[Invoice]] = defaultdict(list)
    large = [f"bill__{column}" for column in DOCUMENT_COLUMNS]
    for entry in entries.select_related("bill__order_bill").defer(*large).order_by("pk"):
        assert entry.bill
        bill, link = entry.bill, entry.bill.order_bill
        invoices[link.order_id].append(
            Invoice(
                bill_id=bill.pk,
                entry_id=entry.pk,
                number=bill.number,
                purpose=Purpose(link.purpose),
                extension=link.extension,
                issue_date=bill.issue_date,
                due_date=bill.due_date,
                gross=bill.gross,
                received=max(entry.amount - entry.open_amount - unpaid.get(entry.pk, ZERO), ZERO),
                open=max(entry.open_amount, ZERO),
            )
        )
    return invoices


def invoices_of(order: Order) -> list[Invoice]:
    return load_invoices([order.pk])[order.pk]


def having(invoices: Iterable[Invoice], *purposes: Purpose) -> list[Invoice]:
    return [one for one in invoices if one.purpose in purposes]
