"""What the utility's books hold that a transaction could belong to. Amounts have the sign of the bank statement."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from core.money import ZERO

NEAR = timedelta(days=14)
"""Between an order's day and its booking, or its return for any reason but the payer's objection."""
OBJECTION = timedelta(days=70)
"""Eight weeks (BGB § 675x(4)), and the banks' days."""
NO_MANDATE = timedelta(days=410)
"""Thirteen months (BGB § 676b(2)), and the banks' days."""
ENTERED_BEFORE, ENTERED_AFTER = timedelta(days=10), timedelta(days=45)
"""A payment that is entered by hand often bears the day of entry."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Debt:
    id: int
    open: Decimal
    due_date: date
    contract_id: int | None = None
    cause_id: int | None = None


@dataclass(frozen=True, slots=True)
class HandEntry:
    """A payment or refund that an operator entered, and that no statement has shown yet."""

    id: int
    date: date
    amount: Decimal


@dataclass(kw_only=True)
class Account:
    id: int
    name: str
    number: str
    debts: list[Debt] = field(default_factory=list)
    """In the order in which they are settled."""
    credit: Decimal = ZERO
    by_hand: list[HandEntry] = field(default_factory=list)
    opened_date: date | None = None
    """Of its opening balance, which holds what was paid before."""

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"


@dataclass(frozen=True, kw_only=True, slots=True)
class Order:
    """A direct debit, or below zero a refund."""

    id: int
    end_to_end_id: str
    customer_id: int
    amount: Decimal
    due_date: date
    mandate: str = ""
    item_id: int | None = None
    booked_date: date | None = None
    is_withdrawn: bool = False
    is_reversed: bool = False
    is_returned: bool = False
    has_own_line: bool = False
    has_return_on_statement: bool = False

    @property
    def is_on_account(self) -> bool:
        return not self.is_withdrawn and (self.is_returned or not self.is_reversed)


@dataclass(frozen=True, kw_only=True, slots=True)
class Batch:
    id: int
    batch_id: str
    message_id: str
    amount: Decimal
    due_date: date
    booked_date: date | None = None
    """Once all of its orders have been on a statement."""
    is_withdrawn: bool = False
    has_own_line: bool = False


class Books:
    def __init__(
        self, *, accounts: Iterable[Account] = (), orders: Iterable[Order] = (), batches: Iterable[Batch] = ()
    ) -> None:
        self.accounts = {account.id: account for account in accounts}
        self.batches = list(batches)
        self.orders = {id_key(order.end_to_end_id): order for order in orders}
        self.orders_of: dict[int, list[Order]] = defaultdict(list)
        for order in sorted(self.orders.values(), key=lambda order: (order.due_date, order.id), reverse=True):
            self.orders_of[order.customer_id].append(order)

    def has_order(self, end_to_end_id: str) -> bool:
        return id_key(end_to_end_id) in self.orders


def id_key(text: str) -> str:
    """Banks change the case of an id, and break it over lines."""
    return "".join(text.split()).upper()
