"""What part of a year or of a month a period is, as exact fractions."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from core.derivation import Step, step
from core.periods import Period
from core.values import Value
from tariffs.pricing.sheet import Per, Sheet, YearlyPrices

DegreeDays = tuple[Decimal, ...]
"""Twelve weights from January. Only their proportions count, so thirds need no rounding."""

STANDARD_DEGREE_DAYS: DegreeDays = tuple(map(Decimal, (510, 450, 390, 240, 120, 40, 40, 40, 90, 240, 360, 480)))
"""Three times the per-mille shares of VDI 2067: 170, 150, 130, 80, 40, 40/3, 40/3, 40/3, 30, 80, 120, 160."""


@lru_cache(maxsize=8192)
def degree_day_share(period: Period, table: DegreeDays) -> Fraction:
    weights = (Fraction(table[month.start.month - 1]) * part.days / month.days for part, month in period.by_month())
    return sum(weights, Fraction(0)) / Fraction(sum(table))


class TimeShare(Value, frozen=True):
    value: Fraction
    working: str
    """The share as a sum that a reader can check, such as `18/28 + 7 + 5/31`."""
    steps: tuple[Step, ...]


def time_share(period: Period, per: Per, sheet: Sheet) -> TimeShare:
    """How many times a monthly or yearly price is due."""
    if per is Per.YEAR and sheet.yearly_prices is YearlyPrices.DAYS:
        return share_of_years(period, sheet.billing_year_start_month)
    return _share_of_months(period, per)


@lru_cache(maxsize=8192)
def share_of_years(period: Period, first_month: int) -> TimeShare:
    parts = list(period.by_year(first_month))
    value, working = _add(parts)
    steps = tuple(
        step("days_of_year", start=part.start, end=part.end, days=part.days, of=year.days)
        for part, year in parts
        if part != year
    )
    return TimeShare(value, working, steps)


@lru_cache(maxsize=8192)
def _share_of_months(period: Period, per: Per) -> TimeShare:
    parts = list(period.by_month())
    value, working = _add(parts)
    steps = tuple(
        step("days_of_month", start=part.start, end=part.end, days=part.days, of=month.days)
        for part, month in parts
        if part != month
    )
    if per is Per.MONTH:
        return TimeShare(value, working, steps)
    return TimeShare(value / 12, f"{working if working.isdigit() else f'({working})'}/12", (*steps, step("twelfths")))


def share_value(working: str) -> Fraction:
    """The value of a line's share, such as `(18/28 + 7)/12`. A line without one counts once."""
    if working.startswith("("):
        return share_value(working[1:].removesuffix(")/12")) / 12
    return sum(map(Fraction, working.split(" + ")), Fraction(0)) if working else Fraction(1)


def as_factor(working: str) -> str:
    """A share in brackets where a product needs them."""
    return f"({working})" if " + " in working and not working.startswith("(") else working


def _add(parts: list[tuple[Period, Period]]) -> tuple[Fraction, str]:
    terms: list[int | str] = []
    for part, whole in parts:
        if part != whole:
            terms.append(f"{part.days}/{whole.days}")
        elif terms and isinstance(terms[-1], int):
            terms[-1] += 1
        else:
            terms.append(1)
    return sum(map(Fraction, terms), Fraction(0)), " + ".join(map(str, terms))
