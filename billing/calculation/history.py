"""A contract's heat month by month, beside that of a year before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.calculation.comparison import a_year_before, weather_of, year_before
from billing.calculation.consumption import Case
from contracts.metering.consumption import MeterUse, measure
from contracts.metering.states import Estimating, Origin
from core.messages import Refusal
from core.periods import Period
from core.values import replace
from tariffs.pricing.sheet import KWH


@dataclass(frozen=True, kw_only=True)
class Month:
    first_day: date
    kwh: Decimal | None = None
    is_apportioned: bool = False
    """Whether it is a share, by degree days, of the use between readings that lie further apart."""
    before_kwh: Decimal | None = None
    is_before_apportioned: bool = False
    adjusted_kwh: Decimal | None = None
    """Last year's use in this year's weather."""


def read_uses(case: Case, period: Period) -> Sequence[MeterUse]:
    """Of the heat meters. Empty unless each has a reading on or after its last day in the period."""
    meters = [replace(meter, doubtful_days=()) for meter in case.meters if meter.register == KWH]
    for meter in meters:
        if (days := meter.days_in(period)) and not any(read.day >= days.end for read in meter.readings):
            return ()
    billed = {
        (use.meter_id, state.day): state
        for bill in case.billed
        for use in bill.meters
        for state in (use.start, use.end)
    }
    estimating = Estimating(is_allowed=True, degree_days=case.degree_days)
    try:
        return measure(meters, period, estimating=estimating, billed=billed).uses
    except Refusal:
        return ()


def months_of(case: Case, year: Period, *, supplied: Period, degree_days: Mapping[date, Decimal]) -> list[Month]:
    """Only the days that were `supplied` under the contract count, so no other tenant's use shows."""

    def used(days: Period | None) -> tuple[Decimal | None, bool]:
        uses = read_uses(case, days) if days else ()
        is_apportioned = any(state.origin is Origin.ESTIMATED for use in uses for state in (use.start, use.end))
        return sum((use.quantity for use in uses), Decimal(0)) if uses else None, is_apportioned

    months = []
    for _, month in year.by_month():
        before = a_year_before(month)
        kwh, is_apportioned = used(month.within(supplied.start, supplied.end))
        days_before = before.within(supplied.start, supplied.end)
        before_kwh, is_before_apportioned = used(days_before)
        adjusted = None
        if before_kwh is not None and days_before == before:
            adjusted = year_before(before, before_kwh, weather_of(month, degree_days)).adjusted_kwh
        months.append(
            Month(
                first_day=month.start,
                kwh=kwh,
                is_apportioned=is_apportioned,
                before_kwh=before_kwh,
                is_before_apportioned=is_before_apportioned,
                adjusted_kwh=adjusted,
            )
        )
    return months
