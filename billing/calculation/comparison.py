"""A period's use beside that of a year before, and beside the average customer's (FFVAV § 5(1))."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.money import round_half_up, shortest
from core.periods import DAY, Period, add_months
from core.values import Value
from tariffs.pricing.shares import DegreeDays, degree_day_share

LEAST_DEGREE_DAYS_A_DAY = 2
"""In milder weather the heat goes into hot water, and degree days say nothing about it."""
STANDARD_HOURS = 1800
"""The kWh a year for each kW in all standard cases of the trade's price platform, waermepreise.info."""


class Weather(Value, frozen=True):
    """The degree days of a period and of the same a year before."""

    now: Decimal
    before: Decimal


class YearBefore(Value, frozen=True, kw_only=True):
    period: Period
    kwh: Decimal
    is_apportioned: bool = False
    """Whether it is a share of a longer bill, by degree days."""
    weather: Weather | None = None
    adjusted_kwh: Decimal | None = None
    """What it would have been in the weather of the present period."""


class Average(Value, frozen=True, kw_only=True):
    category: str
    yearly_kwh: Decimal
    kwh: Decimal
    """For the bill's days."""
    year: int | None = None
    """Of the network's bills that it comes from. None for the standard case."""


def a_year_before(period: Period) -> Period:
    """A whole February stays a whole February."""
    start = add_months(period.start, -12)
    return Period(start, max(start, add_months(period.end + DAY, -12) - DAY))


def months_without(period: Period, degree_days: Mapping[date, Decimal]) -> list[date]:
    return [month.start for _, month in period.by_month() if month.start not in degree_days]


def weather_of(period: Period, degree_days: Mapping[date, Decimal]) -> Weather | None:
    """`degree_days` are by the first of the month. None if a month is missing."""

    def total(days: Period) -> Decimal:
        months = (Fraction(degree_days[month.start]) * part.days / month.days for part, month in days.by_month())
        return shortest(sum(months, Fraction(0)), 1)

    before = a_year_before(period)
    if months_without(period, degree_days) or months_without(before, degree_days):
        return None
    return Weather(total(period), total(before))


def year_before(before: Period, kwh: Decimal, weather: Weather | None, *, is_apportioned: bool = False) -> YearBefore:
    adjusted = None
    if weather and min(weather.now, weather.before) >= LEAST_DEGREE_DAYS_A_DAY * before.days:
        adjusted = round_half_up(Fraction(kwh * weather.now) / Fraction(weather.before), 0)
    return YearBefore(period=before, kwh=kwh, is_apportioned=is_apportioned, weather=weather, adjusted_kwh=adjusted)


def billed_use(
    period: Period, bills: Iterable[tuple[Period, Decimal]], table: DegreeDays
) -> tuple[Decimal, bool] | None:
    """The kWh billed for the period, and whether a bill had to be shared. None unless all its days were billed."""
    days, whole, shared = 0, Decimal(0), []
    for billed, kwh in bills:
        if part := billed.within(period.start, period.end):
            days += part.days
            if part == billed:
                whole += kwh
            else:
                shared.append(Fraction(kwh) * degree_day_share(part, table) / degree_day_share(billed, table))
    return (whole + round_half_up(sum(shared), 0), bool(shared)) if days == period.days else None


def average_for(period: Period, *, category: str, yearly_kwh: Decimal, year: int | None, table: DegreeDays) -> Average:
    kwh = round_half_up(Fraction(yearly_kwh) * degree_day_share(period, table), 0)
    return Average(category=category, yearly_kwh=yearly_kwh, kwh=kwh, year=year)
