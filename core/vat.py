"""VAT rates by class and day, and VAT on the lines of a bill."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from core.messages import Refusal
from core.money import ZERO, cents, product
from core.values import Value


class VatClass(StrEnum):
    HEAT = "heat"
    STANDARD = "standard"
    REDUCED = "reduced"
    NONE = "none"


class Rate(Value, frozen=True, order=True):
    start: date
    vat_class: VatClass
    percent: Decimal


@dataclass(frozen=True)
class VatTable:
    rates: tuple[Rate, ...]

    @cached_property
    def starts(self) -> frozenset[date]:
        return frozenset(rate.start for rate in self.rates)

    @cached_property
    def _newest_first(self) -> list[Rate]:
        return sorted(self.rates, key=lambda rate: rate.start, reverse=True)

    def percent(self, vat_class: VatClass, day: date) -> Decimal:
        if vat_class is VatClass.NONE:
            return Decimal(0)
        for rate in self._newest_first:
            if rate.vat_class is vat_class and rate.start <= day:
                return rate.percent
        raise Refusal(
            "The VAT table has no rate of class “%(name)s” for %(day)s. Management adds one.",
            name=vat_class.value,
            day=day,
        )


# UStG §§ 12 and 28. An installation keeps its own, extendable copy in the database.
STATUTORY_VAT = VatTable(
    (
        Rate(date(2007, 1, 1), VatClass.STANDARD, Decimal(19)),
        Rate(date(2020, 7, 1), VatClass.STANDARD, Decimal(16)),
        Rate(date(2021, 1, 1), VatClass.STANDARD, Decimal(19)),
        Rate(date(2007, 1, 1), VatClass.HEAT, Decimal(19)),
        Rate(date(2020, 7, 1), VatClass.HEAT, Decimal(16)),
        Rate(date(2021, 1, 1), VatClass.HEAT, Decimal(19)),
        Rate(date(2022, 10, 1), VatClass.HEAT, Decimal(7)),
        Rate(date(2024, 4, 1), VatClass.HEAT, Decimal(19)),
        Rate(date(2007, 1, 1), VatClass.REDUCED, Decimal(7)),
        Rate(date(2020, 7, 1), VatClass.REDUCED, Decimal(5)),
        Rate(date(2021, 1, 1), VatClass.REDUCED, Decimal(7)),
    )
)


class Taxable(NamedTuple):
    amount: Decimal
    percent: Decimal
    is_gross: bool = False


class VatSum(Value, frozen=True):
    percent: Decimal
    net: Decimal
    vat: Decimal
    agreed_gross: Decimal = ZERO
    """The part of the gross amount that was agreed gross; its VAT is what is left beside its net."""

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


def net_of(gross: Decimal, percent: Decimal) -> Fraction:
    return product(gross, 100, over=100 + percent)


def gross_of(net: Decimal, percent: Decimal) -> Fraction:
    return product(net, 100 + percent, over=100)


def apply_vat(items: Sequence[Taxable]) -> tuple[list[Decimal], tuple[VatSum, ...]]:
    """Each item's net amount, and VAT once per rate on the sum of its items.

    Gross items are paid exactly: their net is taken from their running sum, so it adds up to the net of their total.
    """
    rates: dict[Decimal, _AtRate] = defaultdict(_AtRate)
    nets = []
    for amount, percent, is_gross in items:
        sums = rates[percent]
        if is_gross:
            sums.gross += amount
            nets.append(cents(net_of(sums.gross, percent)) - sums.net_of_gross)
            sums.net_of_gross += nets[-1]
        else:
            sums.net += amount
            nets.append(amount)
    return nets, tuple(
        VatSum(
            percent=percent,
            net=sums.net + sums.net_of_gross,
            vat=cents(sums.net * percent / 100) + sums.gross - sums.net_of_gross,
            agreed_gross=sums.gross,
        )
        for percent, sums in sorted(rates.items())
    )


class _AtRate:
    net = gross = net_of_gross = ZERO
