"""Account numbers: of the ledger in SKR03 and SKR04, and of debtors."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal

from core.messages import Message, Refusal
from core.money import shortest
from payments.books.journal import LEDGER_NAMES, Ledger

Purpose = tuple[Ledger, Decimal | None]
"""A ledger and its VAT rate."""

_REVENUE = {19: (8400, 4400), 7: (8300, 4300), 0: (8200, 4200)}
_STANDARD: Mapping[Ledger, Mapping[int, tuple[int, int]]] = {
    Ledger.HEAT: _REVENUE,
    Ledger.CONNECTION: _REVENUE,
    Ledger.CONTRIBUTION: _REVENUE,
    Ledger.FEES: _REVENUE | {0: (2700, 4830)},
    Ledger.GOODWILL: {19: (8720, 4720), 7: (8710, 4710), 0: (8700, 4700)},
    Ledger.ADVANCES: {19: (1718, 3272), 7: (1711, 3260), 0: (1710, 3250)},
    Ledger.BAD_DEBTS: {19: (2406, 6936), 7: (2401, 6931), 0: (2400, 6930)},
    Ledger.VAT: {19: (1776, 3806), 7: (1771, 3801)},
}
_OUTSIDE_VAT = {
    Ledger.MONEY: (1360, 1460),
    Ledger.COSTS: (2700, 4830),
    Ledger.INTEREST: (2650, 7100),
    Ledger.SUBSIDIES: (1590, 1370),
    Ledger.OPENING: (9008, 9008),
}


@dataclass(frozen=True)
class Account:
    number: int
    tax_key: str = ""
    """Empty for an automatic account, which knows its rate."""


def has_rate(ledger: Ledger) -> bool:
    return ledger in _STANDARD


def standard_accounts(chart: str, *, length: int) -> dict[Purpose, Account]:
    """`chart` is 03 or 04. Longer account numbers end in zeros."""
    column, scale = ("03", "04").index(chart), 10 ** (length - 4)
    accounts: dict[Purpose, Account] = {
        (ledger, Decimal(percent)): Account(numbers[column] * scale)
        for ledger, rates in _STANDARD.items()
        for percent, numbers in rates.items()
    }
    return accounts | {(ledger, None): Account(numbers[column] * scale) for ledger, numbers in _OUTSIDE_VAT.items()}


def name_of(purpose: Purpose) -> Message:
    ledger, percent = purpose
    if percent is None:
        return LEDGER_NAMES[ledger]
    return Message("%(name)s, %(percent)s %%", name=LEDGER_NAMES[ledger], percent=shortest(percent))


def account_for(purpose: Purpose, accounts: Mapping[Purpose, Account]) -> Account:
    if purpose not in accounts:
        raise Refusal("No account is set for “%(name)s”. Add one under the ledger accounts.", name=name_of(purpose))
    return accounts[purpose]


def debtor_numbers(customers: Mapping[int, str], *, taken: Collection[int], length: int) -> dict[int, int]:
    """By customer: the customer's own number if it fits and is free, or else the highest free one.

    Counting down keeps out of the way of the customer numbers that are still to come.
    """
    allowed, used, given = range(10**length, 7 * 10**length), set(taken), {}
    for key, number in customers.items():
        if number.isascii() and number.isdigit() and int(number) in allowed and int(number) not in used:
            given[key] = int(number)
            used.add(int(number))
    free = (number for number in reversed(allowed) if number not in used)
    for key in customers:
        if key not in given:
            given[key] = next(free, 0)
            if not given[key]:
                raise Refusal("All debtor accounts are taken. The account numbers need more digits.")
    return given
