"""Instalments (AVBFernwärmeV § 25): how much, and when."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from core.derivation import Step
from core.messages import Message
from core.money import cents, round_half_up
from core.periods import Period, month_of, year_of
from core.values import Value
from core.vat import net_of
from tariffs.pricing.lines import Priced

_MONTHS_OF_THE_YEAR = {12: range(1, 13), 11: range(2, 13), 4: (2, 5, 8, 11), 0: ()}
"""By instalments a year, counted from the billing year's first month."""


class Schedule(Value, frozen=True, kw_only=True):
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
        return list(_first_year(self))


@lru_cache(maxsize=256)
def _first_year(schedule: Schedule) -> tuple[date, ...]:
    year = year_of(schedule.valid_from, schedule.first_month)
    following = year_of(year.end.replace(year=year.end.year + 1, day=1), schedule.first_month)
    return tuple(schedule.days_in(year)) or tuple(schedule.days_in(following))


class Basis(StrEnum):
    LAST_BILL = "last_bill"
    EXPECTED = "expected"
    COMPARABLE = "comparable"
    PRICE_CHANGE = "price_change"
    AGREED = "agreed"


# Stored plans refer to these names.
STEPS = {
    "used": Message(
        "From %(start)s to %(end)s, %(used)s kWh was used. By degree days that is %(per_mille)s ‰ of a year, "
        "which gives %(yearly)s kWh a year."
    ),
    "used_in_a_year": Message("From %(start)s to %(end)s, %(yearly)s kWh was used."),
    "expected": Message("The supply point is expected to use %(yearly)s kWh a year."),
    "comparable": Message(
        "Comparable customers in this network use %(per_kw)s kWh a year per kW of capacity: "
        "%(per_kw)s kWh/kW × %(kw)s kW = %(yearly)s kWh a year."
    ),
    "stated": Message("A use of %(yearly)s kWh a year has been agreed as the basis."),
    "assumed_peak": Message("The measured peak is assumed to be %(kw)s kW."),
    "divided": Message(
        "At the prices from %(day)s, a year costs %(cost)s €. Divided by %(parts)s and rounded to whole euros, "
        "that is %(amount)s €."
    ),
    "price_change": Message(
        "With the prices from %(day)s, a year with %(yearly)s kWh costs %(new)s € instead of %(old)s €, "
        "a change of %(percent)s %%."
    ),
    "scaled": Message("%(before)s € × %(new)s € ÷ %(old)s €, rounded to whole euros, is %(amount)s €."),
    "agreed": Message("The amount of %(amount)s € has been set individually."),
}


class Plan(Value, frozen=True, kw_only=True):
    schedule: Schedule
    amount: Decimal
    """Gross."""
    vat_percent: Decimal
    """On its first day. Each instalment takes the rate of its own day."""
    basis: Basis
    yearly_kwh: Decimal | None = None
    yearly_cost: Decimal | None = None
    forecast: Priced | None = None
    """The lines of the yearly cost."""
    steps: tuple[Step, ...] = ()
    reason: str = ""

    @property
    def derivation(self) -> list[Message]:
        return [one.worded(STEPS) for one in self.steps]

    @property
    def net(self) -> Decimal:
        return cents(net_of(self.amount, self.vat_percent))

    @property
    def vat(self) -> Decimal:
        return self.amount - self.net


def instalment_for(yearly_cost: Decimal, per_year: int) -> Decimal:
    """In whole euros."""
    return cents(round_half_up(Fraction(max(yearly_cost, Decimal(0))) / per_year, 0))


def scaled(amount: Decimal, *, old: Decimal, new: Decimal) -> Decimal:
    """By the percentage of a price change (§ 25(2)), in whole euros."""
    return cents(round_half_up(Fraction(amount) * Fraction(max(new, Decimal(0))) / Fraction(old), 0))


def called_for(plans: Sequence[Plan], period: Period) -> dict[date, Decimal]:
    """The instalments by day, at most one a month. `plans` are in the order in which they were made."""
    months, amounts = set(), {}
    whole = Period(month_of(period.start).start, period.end)
    for day, position in sorted((day, at) for at, plan in enumerate(plans) for day in plan.schedule.days_in(whole)):
        is_superseded = any(later.schedule.valid_from <= day for later in plans[position + 1 :])
        if plans[position].amount and not is_superseded and month_of(day) not in months:
            months.add(month_of(day))
            amounts[day] = plans[position].amount
    return {day: amount for day, amount in amounts.items() if day in period}
