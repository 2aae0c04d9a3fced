"""Entries, bills and allocations in the journal's terms."""

from collections import defaultdict
from collections.abc import Collection, Generator
from dataclasses import fields
from decimal import Decimal

from django.db.models import QuerySet
from django.db.models.functions import Coalesce, Greatest

from billing.calculation.statement import Advance, Work
from billing.models import Allocation, Bill, Entry
from core.values import from_document
from core.vat import VatSum
from payments.books import journal
from payments.books.accounts import Account, Purpose, standard_accounts
from payments.books.journal import Booked, Event, Ledger, Sale, Settled
from payments.models import DatevSettings, JournalLine, LedgerAccount

_POSTING_COLUMNS = [field.name for field in fields(journal.Posting)]


def load_entries(ids: Collection[int]) -> dict[int, Booked]:
    rows = list(
        Entry.objects.filter(pk__in=ids)
        .annotate(sold=Coalesce("bill__cancels_id", "bill_id"))
        .order_by("pk")
        .values_list(
            *("id", "customer_id", "kind", "date", "due_date", "amount", "vat_percent"),
            *("bill__number", "reverses__kind", "sold", "taken_over"),
            named=True,
        )
    )
    sales = _load_sales({row.sold for row in rows if row.kind in (Entry.Kind.BILL, Entry.Kind.CANCELLATION)})
    return {
        row.id: Booked(
            id=row.id,
            customer_id=row.customer_id,
            kind=row.kind,
            day=row.date,
            due_date=row.due_date,
            amount=row.amount,
            number=row.bill__number or "",
            sale=sales.get(row.sold),
            reversed_kind=row.reverses__kind,
            vat_percent=row.vat_percent,
            is_taken_over=row.taken_over is not None,
        )
        for row in rows
    }


def load_settled(allocations: QuerySet[Allocation]) -> dict[int, list[Settled]]:
    """By debt. A direct debit is booked ahead, and is received on its own day."""
    settled = defaultdict(list)
    for debit, day, kind, amount, taken_over in allocations.order_by("pk").values_list(
        "debit_id", Greatest("date", "credit__date"), "credit__kind", "amount", "credit__taken_over"
    ):
        settled[debit].append(Settled(day, kind, amount, is_taken_over=taken_over is not None))
    return settled


def load_postings(postings: QuerySet[JournalLine]) -> Generator[journal.Posting, None, None]:
    for row in postings.values(*_POSTING_COLUMNS).iterator(5000):
        yield journal.Posting(**row | {"event": Event(row["event"]), "ledger": Ledger(row["ledger"])})


def load_accounts(settings: DatevSettings) -> dict[Purpose, Account]:
    own = LedgerAccount.objects.filter(chart=settings.chart)
    changed = {(Ledger(one.ledger), one.percent): Account(one.number, one.tax_key) for one in own}
    return standard_accounts(settings.chart, length=settings.account_length) | changed


def _load_sales(bill_ids: Collection[int]) -> dict[int, Sale]:
    parts = [f"statement_document__{name}" for name in ("lines", "vat_sums", "advances", "work")]
    rows = Bill.objects.filter(pk__in=bill_ids).values_list("pk", "kind", "inputs_document__given_lines", *parts)
    sales = {}
    for key, kind, given, lines, vat_sums, advances, work_document in rows:
        work = from_document(Work, work_document) if work_document else None
        if kind == Bill.Kind.CONNECTION:
            first, others, count = Ledger.CONTRIBUTION, Ledger.CONNECTION, work.contribution_lines if work else 0
        else:
            first, others, count = Ledger.HEAT, Ledger.FEES, len(lines) - len(given or ())
        sales[key] = Sale(
            lines=[
                (
                    first if place < count else Ledger.GOODWILL if line["component"] == "goodwill" else others,
                    Decimal(line["vat_percent"]),
                    Decimal(line["net"]),
                )
                for place, line in enumerate(lines)
            ],
            vat_sums=from_document(tuple[VatSum, ...], vat_sums),
            advances=from_document(tuple[Advance, ...], advances or ()),
            is_in_advance=bool(work and work.is_in_advance),
        )
    return sales
