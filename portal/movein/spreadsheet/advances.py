"""Splitting the sum of the instalments received into single ones, as a bill must list them (UStG § 14(5))."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from core.messages import Refusal
from core.money import ZERO, cents
from core.values import replace
from core.vat import VatClass, VatTable, net_of

_CENT = Decimal("0.01")


@dataclass(frozen=True, kw_only=True, slots=True)
class Advance:
    day: date
    amount: Decimal
    received: Decimal
    percent: Decimal


def spread(
    received: Decimal, *, each: Decimal, days: Sequence[date], paid_to: date, demands_arrears: bool, vat: VatTable
) -> list[Advance]:
    """The money fills the instalments of `days` in turn, and the last takes what is left over.

    Unless arrears are demanded, an instalment up to `paid_to` is no larger than what was received on it.
    """
    advances, left = [], received
    for day in days:
        paid = left if day == days[-1] else min(left, each)
        is_owed = demands_arrears if day <= paid_to else bool(paid)
        if amount := max(each, paid) if is_owed else paid:
            advances.append(Advance(day=day, amount=amount, received=paid, percent=vat.percent(VatClass.HEAT, day)))
        left -= paid
    return advances


def with_stated_vat(
    advances: list[Advance], *, percent: Decimal | None, amount: Decimal | None, vat: VatTable
) -> list[Advance]:
    """The rates of their days, or else the one rate that gives the stated amount, to a cent for each instalment."""
    known = sorted({rate.percent for rate in vat.rates if rate.vat_class is VatClass.HEAT} | {Decimal(0)})
    if percent is not None and percent not in known:
        raise Refusal("Heat has never had a VAT rate of %(percent)s %%.", percent=percent)
    if percent is None and (amount is None or _fits(advances, amount)):
        return advances
    for rate in known if percent is None else [known[known.index(percent)]]:
        rated = [replace(one, percent=rate) if one.received else one for one in advances]
        if amount is None or _fits(rated, amount):
            return rated
    raise Refusal(
        "This VAT fits no rate. At the rates of their days, the instalments hold %(amount)s €.", amount=vat_in(advances)
    )


def vat_in(advances: Sequence[Advance]) -> Decimal:
    return sum((_vat_of(one.received, one.percent) for one in advances), ZERO)


@lru_cache(maxsize=1024)
def _vat_of(gross: Decimal, percent: Decimal) -> Decimal:
    return gross - cents(net_of(gross, percent))


def _fits(advances: Sequence[Advance], amount: Decimal) -> bool:
    return abs(vat_in(advances) - amount) <= _CENT * len(advances)
