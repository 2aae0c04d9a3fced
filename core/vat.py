"""VAT rates by class and day, and VAT on the lines of a bill."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Protocol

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
    def _newest_first(self) -> dict[VatClass, list[Rate]]:
        rates = sorted(self.rates, key=lambda rate: rate.start, reverse=True)
        return {vat_class: [rate for rate in rates if rate.vat_class is vat_class] for vat_class in VatClass}

    def since(self, day: date) -> "VatTable":
        """Without the rates that had been replaced by then."""
        if day not in self._since:
            kept = {next((one for one in rates if one.start <= day), None) for rates in self._newest_first.values()}
            self._since[day] = VatTable(tuple(rate for rate in self.rates if rate.start > day or rate in kept))
        return self._since[day]

    @cached_property
    def _since(self) -> dict[date, "VatTable"]:
        return {}

    def percent(self, vat_class: VatClass, day: date) -> Decimal:
        if vat_class is VatClass.NONE:
            return Decimal(0)
        for rate in self._newest_first.get(vat_class, ()):
            if rate.start <= day:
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


class Taxable(Protocol):
    @property
    def amount(self) -> Decimal: ...
    @property
    def vat_percent(self) -> Decimal: ...
    @property
    def is_gross(self) -> bool: ...


class Amount(Value, frozen=True):
    """The least that is taxable."""

    amount: Decimal
    vat_percent: Decimal
    is_gross: bool = False


_NO_GROSS_ITEMS = (ZERO, ZERO)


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
    net_items: dict[Decimal, Decimal] = {}
    gross_items: dict[Decimal, tuple[Decimal, Decimal]] = {}
    nets = []
    for item in items:
        amount, percent = item.amount, item.vat_percent
        if item.is_gross:
            gross, before = gross_items.get(percent, _NO_GROSS_ITEMS)
            reached = cents(net_of(gross + amount, percent))
            gross_items[percent] = gross + amount, reached
            net_items.setdefault(percent, ZERO)
            nets.append(reached - before)
        else:
            net_items[percent] = net_items.get(percent, ZERO) + amount
            nets.append(amount)
    sums = []
    for percent, net in sorted(net_items.items()):
        gross, net_of_gross = gross_items.get(percent, _NO_GROSS_ITEMS)
        sums.append(VatSum(percent, net + net_of_gross, cents(net * percent / 100) + gross - net_of_gross, gross))
    return nets, tuple(sums)
