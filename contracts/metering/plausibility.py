"""Whether a reading can be true, given the meter's other readings and what is supplied through it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache
from operator import attrgetter

from contracts.metering.meters import MeterRecord, Read
from contracts.metering.states import HISTORY_DAYS
from core.messages import Message
from core.money import round_half_up
from core.periods import DAY, Period
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, DegreeDays, degree_day_share
from tariffs.pricing.sheet import KWH

LEAST_SHARE = Fraction(1, 10)
"""Use is judged over at least this much of a year's degree days, so one day or a summer month raises no doubt."""
LONG_SHARE = Fraction(1, 2)
USUAL_IN_THE_LONG_RUN = (Fraction(1, 2), Fraction(3, 2))
USUAL_IN_THE_SHORT_RUN = (Fraction(1, 3), Fraction(3))
"""Wider, since hot water and a single cold or mild month do not follow the degree-day table."""
LEAST_DIFFERENCE_KWH = 500
PEAK_FACTOR = 2
QUIET_DAYS = 300
"""For so long after the operator has confirmed an unusual use, the same is not asked again."""
MAX_PLACES = 9

_day = attrgetter("day")


class Cause(StrEnum):
    SECOND_VALUE = "second_value"
    FALLING = "falling"
    ABOVE_LATER = "above_later"
    OVER_CAPACITY = "over_capacity"
    PEAK = "peak"
    NO_USE = "no_use"
    LOW = "low"
    HIGH = "high"


BACKWARDS = (Cause.FALLING, Cause.ABOVE_LATER)
"""A meter does not run backwards, so these are true only as a rollover."""
LASTING = (Cause.PEAK, Cause.NO_USE, Cause.LOW, Cause.HIGH)
"""These can be true of many readings in a row."""


@dataclass(frozen=True)
class Doubt:
    cause: Cause
    message: Message


@dataclass(frozen=True, kw_only=True)
class Supply:
    """Days under one set of a contract's terms."""

    first_day: date
    last_day: date | None = None
    capacity_kw: Decimal
    is_vacancy: bool = False


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What is known of a meter besides its readings."""

    supplies: tuple[Supply, ...] | None = None
    """None at the plant, which has no contracts and is never vacant."""
    degree_days: DegreeDays = STANDARD_DEGREE_DAYS
    yearly_kwh: Fraction | None = None
    """For a meter with too short a history of its own."""
    confirmed: tuple[tuple[date, Cause], ...] = ()

    def capacity_kw(self, period: Period) -> Decimal | None:
        """The highest on those days."""
        supplies = (supply for supply in self.supplies or () if period.within(supply.first_day, supply.last_day))
        return max((supply.capacity_kw for supply in supplies), default=None) or None

    def is_occupied(self, period: Period) -> bool:
        if self.supplies is None:
            return True
        days = (period.within(supply.first_day, supply.last_day) for supply in self.supplies if not supply.is_vacancy)
        return sum(part.days for part in days if part) == period.days

    def excuses(self, cause: Cause, day: date) -> bool:
        return cause in LASTING and any(
            known == cause and 0 <= (day - since).days <= QUIET_DAYS for since, known in self.confirmed
        )


def impossibility(
    meter: MeterRecord, day: date, value: Decimal, *, peak_kw: Decimal | None = None, today: date
) -> Message | None:
    """What no one could confirm."""
    if day > today:
        return Message("%(day)s is in the future.", day=day)
    if day < meter.first_day:
        return Message("Meter %(meter)s was not fitted until %(day)s.", meter=meter.number, day=meter.first_day)
    if meter.last_day and day > meter.last_day:
        return Message("Meter %(meter)s was removed on %(day)s.", meter=meter.number, day=meter.last_day)
    for number in (value, peak_kw or Decimal(0)):
        if not number.is_finite() or number < 0:
            return Message("A reading or a peak must be a number that is not negative.")
        if -int(number.as_tuple().exponent) > MAX_PLACES:
            return Message("A reading or a peak has at most %(limit)s decimal places.", limit=MAX_PLACES)
    if value >= 10**meter.digits:
        return Message(
            "%(value)s has more than the %(digits)s digits that meter %(meter)s shows before the decimal mark. "
            "It counts in %(unit)s.",
            value=value,
            digits=meter.digits,
            meter=meter.number,
            unit=meter.unit.value,
        )
    return None


@lru_cache(maxsize=4096)
def judged_since(day: date, table: DegreeDays) -> date:
    """The last day whose reading is old enough to judge the use up to `day` by."""
    back = bisect_left(
        range(366), LEAST_SHARE, key=lambda days: degree_day_share(Period(day - timedelta(days), day), table)
    )
    return day - timedelta(back + 1)


def examine(
    meter: MeterRecord,
    accepted: Sequence[Read],
    day: date,
    value: Decimal,
    *,
    peak_kw: Decimal | None = None,
    setting: Setting,
) -> tuple[int, Doubt | None]:
    """The rollovers up to the reading, and the first doubt about it.

    `accepted` is sorted and begins with the meter's start. A reading of the same day in it is passed over.
    """
    turn = 10**meter.digits
    before = _latest(accepted, day - DAY)
    later = bisect_right(accepted, day, key=_day)
    after = accepted[later] if later < len(accepted) else None
    turns = int(before.total // turn)
    if value + turns * turn < before.total and after and value + (turns + 1) * turn <= after.total:
        turns += 1
    read = Read(day, value + turns * turn)
    doubts = [_backwards(meter, before, read, after)]
    if meter.register == KWH and not doubts[0]:
        doubts = [
            _over_capacity(meter, before, read, setting),
            _peak(before, read, peak_kw, setting),
            _unusual(meter, accepted, read, setting),
        ]
    return turns, next((doubt for doubt in doubts if doubt and not setting.excuses(doubt.cause, day)), None)


def _latest(accepted: Sequence[Read], day: date) -> Read:
    return accepted[max(0, bisect_right(accepted, day, key=_day) - 1)]


def _backwards(meter: MeterRecord, before: Read, read: Read, after: Read | None) -> Doubt | None:
    turn = 10**meter.digits
    if read.total < before.total:
        message = Message(
            "It is lower than the %(value)s of %(day)s. If the meter has rolled over, %(used)s %(unit)s was used.",
            value=before.total % turn,
            day=max(before.day, meter.first_day),
            used=read.total + turn - before.total,
            unit=meter.unit.value,
        )
        return Doubt(Cause.FALLING, message)
    if after and read.total > after.total:
        message = Message("It is higher than the later %(value)s of %(day)s.", value=after.total % turn, day=after.day)
        return Doubt(Cause.ABOVE_LATER, message)
    return None


def _kwh(meter: MeterRecord, first: Read, second: Read) -> Decimal:
    return meter.unit.billed(second.total) - meter.unit.billed(first.total)


def _over_capacity(meter: MeterRecord, before: Read, read: Read, setting: Setting) -> Doubt | None:
    days = Period(before.day + DAY, read.day)
    capacity = setting.capacity_kw(days)
    # One day more, since a reading may be taken at any hour of its day.
    if capacity is None or (used := _kwh(meter, before, read)) <= capacity * 24 * (days.days + 1):
        return None
    message = Message(
        "%(used)s kWh from %(start)s to %(end)s is more than the %(most)s kWh that %(capacity)s kW can deliver.",
        used=used,
        start=days.start,
        end=days.end,
        most=round_half_up(capacity * 24 * days.days, 0),
        capacity=capacity,
    )
    return Doubt(Cause.OVER_CAPACITY, message)


def _peak(before: Read, read: Read, peak_kw: Decimal | None, setting: Setting) -> Doubt | None:
    capacity = setting.capacity_kw(Period(before.day + DAY, read.day)) if peak_kw else None
    if not peak_kw or capacity is None or peak_kw <= PEAK_FACTOR * capacity:
        return None
    message = Message(
        "The peak of %(peak)s kW is far above the capacity of %(capacity)s kW.", peak=peak_kw, capacity=capacity
    )
    return Doubt(Cause.PEAK, message)


def _unusual(meter: MeterRecord, accepted: Sequence[Read], read: Read, setting: Setting) -> Doubt | None:
    anchor = _latest(accepted, judged_since(read.day, setting.degree_days))
    days = Period(anchor.day + DAY, read.day)
    share = degree_day_share(days, setting.degree_days)
    if share < LEAST_SHARE:
        return None
    used, is_occupied = _kwh(meter, anchor, read), setting.is_occupied(days)
    if not used and is_occupied:
        return Doubt(
            Cause.NO_USE, Message("Nothing was used from %(start)s to %(end)s.", start=days.start, end=days.end)
        )
    yearly = _last_year(meter, accepted, anchor, setting) or setting.yearly_kwh
    if not yearly:
        return None
    expected = yearly * share
    low, high = USUAL_IN_THE_LONG_RUN if share >= LONG_SHARE else USUAL_IN_THE_SHORT_RUN
    is_low, is_high = is_occupied and used < low * expected, used > high * expected
    if not (is_low or is_high) or abs(Fraction(used) - expected) < LEAST_DIFFERENCE_KWH:
        return None
    message = Message(
        "%(used)s kWh was used from %(start)s to %(end)s. By degree days, about %(expected)s kWh was expected.",
        used=used,
        start=days.start,
        end=days.end,
        expected=round_half_up(expected, 0),
    )
    return Doubt(Cause.LOW if is_low else Cause.HIGH, message)


def _last_year(meter: MeterRecord, accepted: Sequence[Read], anchor: Read, setting: Setting) -> Fraction | None:
    """A year's use in kWh, at the rate before `anchor`."""
    older = _latest(accepted, anchor.day - timedelta(HISTORY_DAYS))
    if older.day >= anchor.day:
        return None
    days = Period(older.day + DAY, anchor.day)
    share = degree_day_share(days, setting.degree_days)
    if share < LONG_SHARE or not setting.is_occupied(days):
        return None
    return Fraction(_kwh(meter, older, anchor)) / share
