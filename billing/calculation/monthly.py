"""What remotely read meters counted in a month (FFVAV § 4). Nothing here is estimated."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal

from billing.calculation.comparison import Weather, YearBefore, a_year_before, year_before
from billing.calculation.consumption import Case, supply_of
from billing.calculation.parts import Part, billing_year
from contracts.metering.consumption import MeterUse, measure
from contracts.metering.meters import MeterRecord
from contracts.metering.states import Estimating, Origin
from core.messages import Refusal
from core.periods import DAY, Period, month_of
from tariffs.pricing.heat import price_supply
from tariffs.pricing.sheet import KWH


@dataclass(frozen=True, kw_only=True)
class MonthlyUse:
    period: Period
    meters: tuple[MeterUse, ...]
    has_other_meters: bool
    """Heat meters that cannot be read remotely, and are left out."""
    month_before_kwh: Decimal | None
    year_before: YearBefore | None
    gross: Decimal | None

    @property
    def kwh(self) -> Decimal:
        return _kwh(self.meters)


def remote_days(case: Case, supplied: Period, remote: Collection[int]) -> Period | None:
    """The days on which a remotely read heat meter was fitted."""
    fitted = [
        days
        for meter in case.meters
        if meter.id in remote and meter.register == KWH and (days := meter.days_in(supplied))
    ]
    return Period(min(days.start for days in fitted), max(days.end for days in fitted)) if fitted else None


def month_before(period: Period) -> Period:
    return month_of(period.start.replace(day=1) - DAY)


def monthly_use(case: Case, period: Period, *, remote: Collection[int], weather: Weather | None) -> MonthlyUse:
    """Refused if a meter has not reported."""
    heat = [meter for meter in case.meters if meter.register == KWH]
    own = [meter for meter in heat if meter.id in remote]
    # One day is the overlap of an exchange.
    has_others = any(meter not in own and (days := meter.days_in(period)) and days.days > 1 for meter in heat)

    def earlier(days: Period) -> Decimal | None:
        try:
            return _kwh(_reported(own if has_others else heat, days, case)) if days.start >= case.first_day else None
        except Refusal:
            return None

    before = a_year_before(period)
    kwh_before = earlier(before)
    return MonthlyUse(
        period=period,
        meters=_reported(own, period, case),
        has_other_meters=has_others,
        month_before_kwh=earlier(month_before(period)),
        year_before=None if kwh_before is None else year_before(before, kwh_before, weather),
        gross=None if has_others else _cost(case, period),
    )


def _reported(meters: Sequence[MeterRecord], period: Period, case: Case) -> tuple[MeterUse, ...]:
    """A state may be carried between two readings, but not onwards from the last one."""
    for meter in meters:
        days = meter.days_in(period)
        if days and not any(day >= days.end for day in (*meter.doubtful_days, *(one.day for one in meter.readings))):
            raise Refusal("Meter %(meter)s has not reported for %(day)s.", meter=meter.number, day=days.end)
    uses = measure(meters, period, estimating=Estimating(is_allowed=True, degree_days=case.degree_days)).uses
    for use in uses:
        for state in (use.start, use.end):
            if state.origin is Origin.ESTIMATED:
                raise Refusal("Meter %(meter)s has not reported for %(day)s.", meter=use.number, day=state.day)
    return uses


def _cost(case: Case, period: Period) -> Decimal | None:
    """As a monthly bill would have it before the year is settled. None if the month cannot be priced."""
    try:
        part = Part(period=period, is_final=False, year=billing_year(case.terms, case.tariffs, period.start))
        supply, _ = supply_of(case, part, may_estimate=False)
        return price_supply(supply, case.tariffs, with_minimum_take=False).gross
    except Refusal:
        return None


def _kwh(uses: Sequence[MeterUse]) -> Decimal:
    return sum((use.quantity for use in uses), Decimal(0))
