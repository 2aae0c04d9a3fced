"""A meter's state at the end of a day: read, carried there by degree days, or estimated (AVBFernwärmeV § 20)."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import partial

from contracts.metering.meters import MeterRecord, Read
from core.derivation import Step, step
from core.messages import Message, Refusal
from core.money import round_half_up
from core.periods import DAY, Period
from core.values import Value
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, DegreeDays, degree_day_share
from tariffs.pricing.sheet import KWH

CARRY_DAYS = 21
"""A reading this close to a day is carried to it. From further away, the result is an estimate."""
HISTORY_DAYS = 300
"""A rate of use is taken from a reading at least this much older, where there is one."""
LEAST_HISTORY = Fraction(1, 10)
"""Less of a year than this says too little about the use to estimate from."""

_EVEN_MONTHS: DegreeDays = tuple(map(Decimal, (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)))

# Issued bills refer to these names: add new ones, but never remove one or change what it means.
STEPS = {
    "between": Message(
        "Between the readings of %(start)s (%(first)s) and %(end)s (%(second)s), %(percent)s %% of the use "
        "falls on the days up to %(day)s."
    ),
    "onwards": Message(
        "From %(start)s to %(end)s, %(used)s %(unit)s was used in %(of)s ‰ of a year's use. "
        "The days up to %(day)s make %(share)s ‰, so %(added)s %(unit)s is added to the reading of %(first)s."
    ),
    "expected": Message(
        "A year's use is taken to be %(yearly)s kWh. The days from %(start)s to %(day)s make %(share)s ‰ of it, "
        "so %(added)s %(unit)s is added to the reading of %(first)s."
    ),
}


class Origin(StrEnum):
    READ = "read"
    FITTED = "fitted"
    CARRIED = "carried"
    ESTIMATED = "estimated"


class MeterState(Value, frozen=True):
    day: date
    total: Decimal
    origin: Origin
    steps: tuple[Step, ...] = ()

    @property
    def is_computed(self) -> bool:
        return self.origin in (Origin.CARRIED, Origin.ESTIMATED)


class Estimating(Value, frozen=True, kw_only=True):
    is_allowed: bool = False
    yearly_kwh: Decimal | None = None
    """For a meter with too short a history of its own."""
    degree_days: DegreeDays = STANDARD_DEGREE_DAYS


def state_on(meter: MeterRecord, day: date, *, estimating: Estimating, billed: MeterState | None = None) -> MeterState:
    """`billed` is what a standing bill took for this day. It holds until a reading disproves it."""
    if day == meter.start.day:
        return MeterState(day, meter.start_value, Origin.FITTED)
    known = [meter.start, *meter.readings]
    before = max(read for read in known if read.day <= day)
    if before.day == day:
        return MeterState(day, before.total, Origin.ESTIMATED if before.is_estimate else Origin.READ)
    if day == meter.first_day:
        return MeterState(day, meter.start_value, Origin.FITTED)
    after = min((read for read in known if read.day > day), default=None)
    near = (read for read in (before, after) if read and not read.is_estimate)
    origin = Origin.CARRIED if any(abs((read.day - day).days) <= CARRY_DAYS for read in near) else Origin.ESTIMATED
    if billed and billed.steps:
        fits = before.total <= billed.total and (after is None or billed.total <= after.total)
        if fits and not (billed.origin is Origin.ESTIMATED and origin is Origin.CARRIED):
            return billed
    if origin is Origin.ESTIMATED and not estimating.is_allowed:
        raise Refusal(
            "Meter %(meter)s has no reading for %(day)s or within %(days)s days of it. "
            "Enter one, or let the run estimate it.",
            meter=meter.number,
            day=day,
            days=CARRY_DAYS,
        )
    if after:
        total, why = _between(meter, day, before, after, estimating)
    else:
        total, why = _onwards(meter, day, before, estimating, origin)
    return MeterState(day, total, origin, (why,))


def _share(meter: MeterRecord, after: date, up_to: date, estimating: Estimating) -> Fraction:
    table = estimating.degree_days if meter.register == KWH else _EVEN_MONTHS
    return degree_day_share(Period(after + DAY, up_to), table)


def _between(meter: MeterRecord, day: date, before: Read, after: Read, estimating: Estimating) -> tuple[Decimal, Step]:
    part = _share(meter, before.day, day, estimating) / _share(meter, before.day, after.day, estimating)
    added = round_half_up(Fraction(after.total - before.total) * part, meter.unit.places)
    why = step(
        "between", start=before.day, first=before.total, end=after.day, second=after.total, day=day, percent=part * 100
    )
    return min(before.total + added, max(before.total, after.total)), why


def _onwards(meter: MeterRecord, day: date, last: Read, estimating: Estimating, origin: Origin) -> tuple[Decimal, Step]:
    share = _share(meter, last.day, day, estimating)
    older = max((read for read in meter.readings if (last.day - read.day).days >= HISTORY_DAYS), default=meter.start)
    history = _share(meter, older.day, last.day, estimating) if older.day < last.day else Fraction(0)
    explained = partial(step, day=day, share=share * 1000, first=last.total, unit=meter.unit.value)
    if history >= (min(share, LEAST_HISTORY) if origin is Origin.CARRIED else LEAST_HISTORY):
        used = last.total - older.total
        added = round_half_up(Fraction(used) * share / history, meter.unit.places)
        why = explained("onwards", start=older.day + DAY, end=last.day, used=used, of=history * 1000, added=added)
    elif estimating.yearly_kwh is not None and meter.register == KWH:
        added = round_half_up(meter.unit.from_kwh(Fraction(estimating.yearly_kwh) * share), meter.unit.places)
        why = explained("expected", start=last.day + DAY, yearly=estimating.yearly_kwh, added=added)
    else:
        raise Refusal(
            "Meter %(meter)s has no reading for %(day)s, and too few earlier ones to estimate from. "
            "Enter a reading, or the supply point's expected yearly use.",
            meter=meter.number,
            day=day,
        )
    return last.total + added, why
