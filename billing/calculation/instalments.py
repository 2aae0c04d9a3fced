"""Instalments (AVBFernwärmeV § 25): how much, and when."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from core.money import cents, round_half_up
from core.periods import Period, year_of
from core.vat import net_of

_MONTHS_OF_THE_YEAR = {12: range(1, 13), 11: range(2, 13), 4: (2, 5, 8, 11), 0: ()}
"""By instalments a year, counted from the billing year's first month."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """It goes on from year to year until another takes its place, as a standing order does."""

    valid_from: date
    per_year: int
    due_day: int
    first_month: int = 1

    def days_in(self, period: Period) -> Iterator[date]:
        months = _MONTHS_OF_THE_YEAR[self.per_year]
        for _, month in period.by_month():
            day = month.start.replace(day=min(self.due_day, month.days))
            if (day.month - self.first_month) % 12 + 1 in months and day in period and day >= self.valid_from:
                yield day

    @property
    def first_year(self) -> list[date]:
        """Its days up to the end of the billing year in which the first one falls."""
        year = year_of(self.valid_from, self.first_month)
        following = year_of(year.end.replace(year=year.end.year + 1, day=1), self.first_month)
        return list(self.days_in(year)) or list(self.days_in(following))


class Basis(StrEnum):
    LAST_BILL = "last_bill"
    EXPECTED = "expected"
    COMPARABLE = "comparable"
    PRICE_CHANGE = "price_change"
    AGREED = "agreed"


@dataclass(frozen=True, kw_only=True)
class Plan:
    schedule: Schedule
    amount: Decimal
    """Gross."""
    vat_percent: Decimal
    """On its first day. Each instalment takes the rate of its own day."""
    basis: Basis
    yearly_kwh: Decimal | None = None
    yearly_cost: Decimal | None = None

    @property
    def net(self) -> Decimal:
        return cents(net_of(self.amount, self.vat_percent))

    @property
    def vat(self) -> Decimal:
        return self.amount - self.net


def instalment_for(yearly_cost: Decimal, per_year: int) -> Decimal:
    """In whole euros."""
    return cents(round_half_up(Fraction(max(yearly_cost, Decimal(0))) / per_year, 0))
