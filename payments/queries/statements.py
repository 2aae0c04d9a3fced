"""What a statement file would add, and what waits for a person."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from contracts.models import Customer
from core.messages import Message, Refusal
from core.models import Utility
from core.money import ZERO
from core.values import replace
from payments.models import Assignment, BankTransaction, Posting, StatementFile
from payments.queries.statement_books import load_books
from payments.queries.statement_clues import find_clues, with_amount_clues
from payments.statements.actions import Match, Suggestion
from payments.statements.books import ENTERED_AFTER, ENTERED_BEFORE
from payments.statements.duplicates import Sighting, Sorted, Verdict, sort_out
from payments.statements.files import read_statements
from payments.statements.matching import match
from payments.statements.statement import Booking, Statement, Transaction, account_number, is_same_account

MAX_FINDINGS = 20
_SHIFT = timedelta(days=7)
"""By so much the booking day and the value date can differ, and a booking can lie ahead."""


@dataclass(frozen=True)
class ImportPlan:
    statements: list[Statement]
    bookings: list[Sorted]
    stored: dict[Sighting, int]
    """For a known booking, the id of its first transaction."""

    @cached_property
    def new(self) -> list[Sorted]:
        return [one for one in self.bookings if one.verdict is not Verdict.KNOWN]

    @cached_property
    def transactions(self) -> list[Transaction]:
        return [transaction for one in self.new for transaction in one.sighting.booking.transactions]

    @property
    def known(self) -> int:
        return sum(len(one.sighting.booking.transactions) for one in self.bookings) - len(self.transactions)

    @property
    def pending(self) -> int:
        return sum(statement.pending for statement in self.statements)

    @property
    def received(self) -> Decimal:
        return sum((one.amount for one in self.transactions if one.amount > 0), ZERO)

    @property
    def paid_out(self) -> Decimal:
        return sum((-one.amount for one in self.transactions if one.amount < 0), ZERO)

    @property
    def is_balanced(self) -> bool | None:
        checked = {statement.is_balanced for statement in self.statements} - {None}
        return all(checked) if checked else None

    @property
    def findings(self) -> list[Message]:
        return [finding for statement in self.statements for finding in statement.findings()][:MAX_FINDINGS]

    @property
    def accounts(self) -> list[str]:
        return sorted({statement.account for statement in self.statements if statement.bookings})

    @cached_property
    def strange_accounts(self) -> list[str]:
        """Neither the utility's, nor vouched for in an earlier import."""
        earlier = StatementFile.objects.order_by().values_list("accounts", flat=True).distinct()
        own = {account_number(Utility.objects.get().iban), *(one for accounts in earlier for one in accounts)} - {""}
        return [account for account in self.accounts if not any(is_same_account(account, one) for one in own)]


def plan_import(content: bytes, *, today: date) -> ImportPlan:
    statements = read_statements(content)
    if foreign := sorted({one.currency for one in statements} - {"EUR"}):
        raise Refusal("The statement is in %(names)s. Only euros can be booked.", names=[name[:10] for name in foreign])
    days = [booking.line.date for statement in statements for booking in statement.bookings]
    if days and max(days) > today + _SHIFT:
        raise Refusal("The statement has a booking of %(day)s, which is still to come.", day=max(days))
    # Without their names and texts, the bookings of those days would not be recognised, and be booked twice.
    erased = StatementFile.objects.filter(document__purged_date__isnull=False).aggregate(last=Max("last_date"))["last"]
    if days and erased and min(days) <= erased:
        raise Refusal("The statements up to %(day)s have been erased. Their days cannot be imported again.", day=erased)
    stored = _known_bookings(first=min(days) - _SHIFT, last=max(days) + _SHIFT) if days else {}
    return ImportPlan(statements, sort_out(statements, known=list(stored)), stored)


def _known_bookings(*, first: date, last: date) -> dict[Sighting, int]:
    standing = Assignment.objects.filter(transaction=OuterRef("pk"), undone_at=None)
    rows = BankTransaction.objects.filter(date__range=(first, last)).defer("search_text")
    rows = rows.filter(~Exists(standing.filter(outcome=Assignment.Outcome.SPLIT)))
    known = {}
    ordered = rows.annotate(is_booked=Exists(standing.exclude(outcome=Assignment.Outcome.ASIDE))).order_by("pk")
    for _, group in groupby(ordered, lambda row: (row.file_id, row.booking)):
        head, *rest = group
        booking = Booking(head.reported)
        if head.batch_amount is not None:
            line = Transaction(date=head.date, value_date=head.value_date, amount=head.batch_amount)
            line = replace(line, bank_reference=head.bank_reference)
            booking = Booking(line, tuple(row.reported for row in (head, *rest)))
        sighting = Sighting(
            booking=booking,
            format=head.format,
            account=head.account,
            opening=head.opening,
            closing=head.closing,
            is_booked=head.is_booked,
        )
        known[sighting] = head.pk
    return known


def matches_for(transactions: Sequence[Transaction]) -> list[Match]:
    """As the books stand now."""
    if not transactions:
        return []
    clues = with_amount_clues(transactions, find_clues(transactions))
    books = load_books(transactions, clues)
    return [match(transaction, found, books) for transaction, found in zip(transactions, clues, strict=True)]


def key_of(suggestion: Suggestion) -> str:
    """For a form to name what was shown. It changes with anything that the suggestion would do."""
    return hashlib.sha256(repr(suggestion.action).encode()).hexdigest()[:32]


def waiting_transactions() -> QuerySet[BankTransaction]:
    return BankTransaction.objects.filter(is_waiting=True).order_by("date", "pk")


def look_alikes(row: BankTransaction) -> QuerySet[BankTransaction]:
    near = BankTransaction.objects.filter(amount=row.amount, date__range=(row.date - _SHIFT, row.date + _SHIFT))
    return near.filter(iban__in={row.iban, ""} if row.iban else near.values("iban"), pk__lt=row.pk).select_related(
        "file"
    )


def already_booked(customer: Customer, *, amount: Decimal, day: date) -> QuerySet[BankTransaction]:
    """Those that an entry by hand may repeat, whole or in their part for this customer. Above zero, money came in."""
    on_account = Posting.objects.filter(
        Q(entry__amount=-amount) | Q(assignment__transaction__amount=amount),
        entry__customer=customer,
        entry__reversal=None,
        assignment__undone_at=None,
        assignment__transaction__date__range=(day - ENTERED_AFTER, day + ENTERED_BEFORE),
    )
    return BankTransaction.objects.filter(pk__in=on_account.values("assignment__transaction")).order_by("date", "pk")


def reversed_on_account() -> QuerySet[Assignment]:
    """The bank shows the money, but an operator has reversed its entry on the customer's account."""
    return Assignment.objects.filter(undone_at=None, postings__entry__reversal__isnull=False).distinct()
