"""Which debts a payment settles (BGB §§ 366 and 367)."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import IntEnum
from itertools import groupby

from core.money import split
from core.values import Value


class Rank(IntEnum):
    COSTS = 1
    INTEREST = 2
    PRINCIPAL = 3


class Item(Value, frozen=True, kw_only=True):
    id: int
    contract_id: int | None
    open: Decimal
    """Above zero for a debt, below zero for a credit."""
    debt: tuple[date, int]
    """The due date and the id of the debt itself, also for the costs and interest that it has caused."""
    rank: Rank = Rank.PRINCIPAL


class Share(Value, frozen=True):
    debit_id: int
    credit_id: int
    amount: Decimal


def allocate(items: Sequence[Item], *, today: date) -> Iterator[Share]:
    """Spends one customer's credits, the oldest first.

    Debts that are due come first; then those of the credit's own contract; then the older; and those of one age
    pro rata. Within a debt come costs, interest and principal, in that order.
    """
    left = {item.id: item.open for item in items}
    for credit in sorted((item for item in items if item.open < 0), key=lambda item: item.debt):
        for equals in _by_precedence([item for item in items if left[item.id] > 0], credit, today):
            owed = [sum((left[key] for key in debt), Decimal(0)) for debt in equals]
            amount = min(-left[credit.id], sum(owed, Decimal(0)))
            for debt, part in zip(equals, split(amount, owed, places=2), strict=True):
                rest, left[credit.id] = left[credit.id] + part, -part
                yield from spend(credit.id, debt, left)
                left[credit.id] = rest


def _by_precedence(debits: Sequence[Item], credit: Item, today: date) -> Iterator[list[list[int]]]:
    """Groups of debts that rank alike, each debt as the ids of its costs, interest and principal."""

    def precedence(item: Item) -> tuple[bool, bool, date]:
        return item.debt[0] > today, credit.contract_id not in (None, item.contract_id), item.debt[0]

    ordered = sorted(debits, key=lambda item: (precedence(item), item.debt, item.rank, item.id))
    for _, equals in groupby(ordered, precedence):
        yield [[item.id for item in debt] for _, debt in groupby(equals, lambda item: item.debt)]


def spend(credit_id: int, debit_ids: Iterable[int], left: dict[int, Decimal]) -> Iterator[Share]:
    """In the given order, taking each share off what is `left` of both sides."""
    for debit_id in debit_ids:
        if (amount := min(left[debit_id], -left[credit_id])) > 0:
            left[debit_id] -= amount
            left[credit_id] += amount
            yield Share(debit_id, credit_id, amount)
