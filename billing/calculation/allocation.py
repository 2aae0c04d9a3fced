"""Which debts a payment settles (BGB §§ 366 and 367)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import IntEnum


class Rank(IntEnum):
    COSTS = 1
    INTEREST = 2
    PRINCIPAL = 3


@dataclass(frozen=True, kw_only=True)
class Item:
    id: int
    contract_id: int | None
    open: Decimal
    """Above zero for a debt, below zero for a credit."""
    debt: tuple[date, int]
    """The due date and the id of the debt itself, also for the costs and interest that it has caused."""
    rank: Rank = Rank.PRINCIPAL


@dataclass(frozen=True)
class Share:
    debit_id: int
    credit_id: int
    amount: Decimal


def allocate(items: Sequence[Item], *, today: date) -> Iterator[Share]:
    """Spends one customer's credits, the oldest first.

    Debts that are due come first; then those of the credit's own contract; then the older; and within a debt
    costs, interest and principal, in that order.
    """
    left = {item.id: item.open for item in items}
    debits = [item for item in items if item.open > 0]
    for credit in sorted((item for item in items if item.open < 0), key=lambda item: item.debt):
        own = credit.contract_id
        debits.sort(key=lambda one: (one.debt[0] > today, own not in (None, one.contract_id), one.debt, one.rank))
        yield from spend(credit.id, [debit.id for debit in debits], left)


def spend(credit_id: int, debit_ids: Iterable[int], left: dict[int, Decimal]) -> Iterator[Share]:
    """In the given order, taking each share off what is `left` of both sides."""
    for debit_id in debit_ids:
        if (amount := min(left[debit_id], -left[credit_id])) > 0:
            left[debit_id] -= amount
            left[credit_id] += amount
            yield Share(debit_id, credit_id, amount)
