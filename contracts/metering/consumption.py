"""What the meters of a supply point counted in a period."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal

from contracts.metering.meters import MeterRecord, MeterUnit
from contracts.metering.states import CARRY_DAYS, Estimating, MeterState, state_on
from core.messages import Refusal
from core.periods import DAY, Period
from core.values import Value, replace
from tariffs.pricing.sheet import KWH
from tariffs.pricing.supply import Consumption

BilledStates = Mapping[tuple[int, date], MeterState]
"""By meter and day."""


class MeterUse(Value, frozen=True, kw_only=True):
    meter_id: int
    number: str
    register: str
    unit: MeterUnit
    digits: int
    start: MeterState
    end: MeterState
    quantity: Decimal
    """In the unit that is billed."""

    @property
    def counted(self) -> Decimal:
        return self.end.total - self.start.total

    @property
    def start_shown(self) -> Decimal:
        return self.start.total % Decimal(10) ** self.digits

    @property
    def end_shown(self) -> Decimal:
        return self.end.total % Decimal(10) ** self.digits

    @property
    def has_rolled_over(self) -> bool:
        return self.end_shown - self.start_shown != self.counted


class Measured(Value, frozen=True):
    uses: tuple[MeterUse, ...]
    consumption: dict[str, Consumption]


def edge_days(meter: MeterRecord, period: Period) -> tuple[date, ...]:
    """The days for which the meter's state is needed."""
    days = meter.days_in(period)
    return (days.start - DAY, days.end) if days else ()


def measure(
    meters: Sequence[MeterRecord],
    period: Period,
    *,
    cuts: Iterable[date] = (),
    estimating: Estimating,
    billed: BilledStates | None = None,
) -> Measured:
    """`cuts` are the first days of segments. Where every meter was read the day before, that splits the use."""
    active = [(meter, days) for meter in meters if (days := meter.days_in(period))]
    heat_days = [days for meter, days in active if meter.register == KWH]
    if gaps := period.without(heat_days):
        raise Refusal(
            "The supply point has no heat meter from %(start)s to %(end)s.", start=gaps[0].start, end=gaps[0].end
        )
    # More than a day of overlap is no exchange, and the supply point's use cannot stand for one of several meters.
    if sum(days.days for days in heat_days) >= period.days + len(heat_days):
        estimating = replace(estimating, yearly_kwh=None)
    registers: dict[str, list[tuple[MeterRecord, MeterUse]]] = defaultdict(list)
    for meter, days in active:
        registers[meter.register].append((meter, _use(meter, days, estimating, billed or {})))
    inner_days = [day - DAY for day in cuts if period.start < day <= period.end]
    return Measured(
        tuple(use for pairs in registers.values() for _, use in pairs),
        {register: _consumption(pairs, inner_days) for register, pairs in registers.items()},
    )


def _use(meter: MeterRecord, days: Period, estimating: Estimating, billed: BilledStates) -> MeterUse:
    reach = timedelta(days=CARRY_DAYS)
    read_days = {read.day for read in meter.readings}
    first = days.start - DAY if days.start - DAY in read_days else days.start - DAY - reach
    last = days.end if days.end in read_days else days.end + reach
    if doubtful := [day for day in meter.doubtful_days if first <= day <= last]:
        raise Refusal(
            "The reading of meter %(meter)s on %(day)s is doubtful. Confirm or reject it first.",
            meter=meter.number,
            day=min(doubtful),
        )
    start, end = (
        state_on(meter, day, estimating=estimating, billed=billed.get((meter.id, day)))
        for day in (days.start - DAY, days.end)
    )
    if end.total < start.total:
        raise Refusal(
            "Meter %(meter)s stands lower on %(end)s than on %(start)s. Correct the reading or confirm a rollover.",
            meter=meter.number,
            start=start.day,
            end=end.day,
        )
    return MeterUse(
        meter_id=meter.id,
        number=meter.number,
        register=meter.register,
        unit=meter.unit,
        digits=meter.digits,
        start=start,
        end=end,
        quantity=meter.unit.billed(end.total) - meter.unit.billed(start.total),
    )


def _consumption(pairs: Sequence[tuple[MeterRecord, MeterUse]], inner_days: Iterable[date]) -> Consumption:
    running = {}
    for day in inner_days:
        parts = [_used_by(meter, use, day) for meter, use in pairs]
        if None not in parts:
            running[day] = sum((part for part in parts if part), Decimal(0))
    return Consumption(sum((use.quantity for _, use in pairs), Decimal(0)), running)


def _used_by(meter: MeterRecord, use: MeterUse, day: date) -> Decimal | None:
    if day <= use.start.day:
        return Decimal(0)
    if day >= use.end.day:
        return use.quantity
    read = next((read for read in meter.readings if read.day == day and not read.is_estimate), None)
    if read is None:
        return Decimal(0) if day == meter.first_day else None
    return meter.unit.billed(read.total) - meter.unit.billed(use.start.total)
