"""Readings that follow the invented weather, a meter exchange, and two readings that hold up a run."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from django.db.models import Prefetch, QuerySet

from contracts.metering.meters import MeterUnit
from contracts.models import Contract, Meter, Reading, Rhythm
from contracts.services.meters import exchange_meter
from contracts.services.readings import Entry, add_reading, add_readings, reject_readings
from core.money import round_half_up
from core.periods import DAY, Period, add_months, month_of
from portal.demo import roster
from portal.demo.customers import contract_of
from portal.demo.networks import VILLAGE
from portal.demo.plants import share_of_a_year
from portal.demo.story import Demo, Event, invented, months
from tariffs.pricing.sheet import KWH

_USE_WHEN_VACANT = Decimal("0.3")


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        day = add_months(demo.second_year.start, 4).replace(day=14)
        yield Event(day, partial(_exchange_meter, day, demo))
    else:
        yield Event(demo.start, partial(_clear_doubt, demo))
    yield Event(demo.today, partial(read_meters, demo.today, demo))
    yield Event(demo.today, partial(_mistype, demo))


def read_meters(today: date, demo: Demo) -> None:
    """Enters every reading that has fallen due before `today` and follows the meter's last."""
    entries: dict[Reading.Source, list[Entry]] = defaultdict(list)
    for meter in _meters().filter(removed_date=None):
        source = Reading.Source.REMOTE if meter.is_remote else Reading.Source.TYPED
        entries[source] += _due_entries(meter, today, demo)
    for source, own in entries.items():
        if own:
            add_readings(own, source=source, today=today, by=None if source == Reading.Source.REMOTE else demo.operator)


def meter_of(contract: Contract) -> Meter:
    return _meters().get(supply_point=contract.supply_point_id, removed_date=None)


def state_on(meter: Meter, day: date) -> Decimal:
    """What a meter from `meter_of` shows at the end of a day from its last reading on."""
    last, value = _last_state(meter)
    return value + _use(meter, Period(last + DAY, day)) if last < day else value


def _meters() -> QuerySet[Meter]:
    latest = Reading.objects.filter(state=Reading.State.ACCEPTED).order_by("meter_id", "-date").distinct("meter_id")
    return (
        Meter.objects.filter(register=KWH, supply_point__expected_kwh__gt=0)
        .select_related("supply_point__network")
        .prefetch_related(
            Prefetch("readings", latest),
            Prefetch("supply_point__contracts", Contract.objects.select_related("customer")),
        )
    )


def _last_state(meter: Meter) -> tuple[date, Decimal]:
    return next(((one.date, one.value) for one in meter.readings.all()), (meter.fitted_date - DAY, meter.start_value))


def _due_entries(meter: Meter, today: date, demo: Demo) -> Iterator[Entry]:
    assert meter.supply_point
    contract = next(iter(meter.supply_point.contracts.all()), None)
    if contract is None:
        return
    if contract.customer.name in (roster.UNREAD, roster.DOUBTFUL):
        today = min(today, demo.last_quarter.end)
    step = Rhythm.MONTHLY if meter.is_remote else contract.rhythm
    last_month = 9 if meter.supply_point.network.slug == VILLAGE else 12
    last, value = _last_state(meter)
    for month in map(month_of, months(last + DAY, today)):
        if month.end < today and (month.end.month - last_month) % step == 0:
            days = Period(last + DAY, month.end)
            last, value = month.end, value + _use(meter, days)
            peak = _peak(meter, days) if meter.is_remote and contract.rhythm != Rhythm.YEARLY else None
            yield Entry(meter_id=meter.pk, day=last, value=value, peak_kw=peak)


def _use(meter: Meter, days: Period) -> Decimal:
    point, unit = meter.supply_point, MeterUnit(meter.unit)
    assert point
    assert point.expected_kwh
    share = share_of_a_year(days)
    for contract in point.contracts.all():
        if contract.is_vacancy and (vacant := days.within(contract.start_date, contract.end_date)):
            share -= (1 - _USE_WHEN_VACANT) * share_of_a_year(vacant)
    kwh = point.expected_kwh * share * invented(94, 106, meter.number, days.end) / 100
    return round_half_up(unit.from_kwh(Fraction(kwh)), unit.places)


def _peak(meter: Meter, days: Period) -> Decimal:
    """In the coldest month near the capacity, for which the yearly use stands."""
    assert meter.supply_point
    assert meter.supply_point.expected_kwh
    load = Decimal("0.45") + 3 * share_of_a_year(month_of(days.end))
    return round_half_up(meter.supply_point.expected_kwh / 2000 * load, 1)


def _exchange_meter(day: date, demo: Demo) -> None:
    read_meters(day, demo)
    old = meter_of(contract_of(roster.NEW_METER))
    new = Meter(number="72400815", size=old.size, calibrated_to=day.year + 6, is_remote=True)
    exchange_meter(old, day=day, last_value=state_on(old, day), new=new, today=day, by=demo.operator)


def _mistype(demo: Demo) -> None:
    """One digit too many."""
    meter, day = meter_of(contract_of(roster.DOUBTFUL)), demo.last_quarter.end
    if _last_state(meter)[0] < day:
        add_reading(meter, day=day, value=10 * state_on(meter, day), today=demo.today, by=demo.operator)


def _clear_doubt(demo: Demo) -> None:
    meter = meter_of(contract_of(roster.DOUBTFUL))
    reject_readings(Reading.objects.filter(meter=meter, state=Reading.State.DOUBTFUL), by=demo.operator)
