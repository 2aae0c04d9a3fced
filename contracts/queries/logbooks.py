"""What the plausibility check needs for a batch of readings, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from fractions import Fraction

from django.db import connection

from contracts.metering.logbook import Entry, Logbook, Logged, Outcome, Result
from contracts.metering.meters import MeterRecord
from contracts.metering.plausibility import LASTING, LONG_SHARE, Cause, Setting, Supply, judged_since
from contracts.metering.states import HISTORY_DAYS
from contracts.models import ContractTerms, Meter, Reading
from contracts.queries.metering import load_meters, record_of, with_readings
from core.messages import Message
from core.periods import DAY, Period
from tariffs.models import Network
from tariffs.pricing.shares import DegreeDays, degree_day_share
from tariffs.pricing.sheet import KWH

_COLUMNS = "id, meter_id, date, value, peak_kw, turns, state, source"
_ACCEPTED = f"SELECT {_COLUMNS} FROM contracts_reading WHERE meter_id = wanted.meter AND state = 'accepted'"
_BEARING_ON = f"""
    SELECT DISTINCT ON (found.id) found.*
    FROM unnest(%(meters)s::bigint[], %(days)s::date[], %(since)s::date[]) AS wanted (meter, day, since)
    LEFT JOIN LATERAL ({_ACCEPTED} AND date <= wanted.since ORDER BY date DESC LIMIT 1) AS anchor ON true
    CROSS JOIN LATERAL (
        SELECT anchor.* WHERE anchor.id IS NOT NULL
        UNION ALL SELECT {_COLUMNS} FROM contracts_reading WHERE meter_id = wanted.meter AND date = wanted.day
        UNION ALL ({_ACCEPTED} AND date < wanted.day ORDER BY date DESC LIMIT 1)
        UNION ALL ({_ACCEPTED} AND date > wanted.day ORDER BY date LIMIT 1)
        UNION ALL ({_ACCEPTED} AND date <= anchor.date - %(history)s ORDER BY date DESC LIMIT 1)
        UNION ALL ({_ACCEPTED} AND date <= wanted.day - %(history)s ORDER BY date DESC LIMIT 1)
    ) AS found
"""


def foresee(entries: Sequence[Entry], *, source: str, today: date) -> list[Outcome]:
    """What adding the entries would do, in their order. Nothing is stored."""
    books = load_logbooks(entries)
    outcomes = {}
    for position, entry in sorted(enumerate(entries), key=lambda pair: pair[1].day):
        if book := books.get(entry.meter_id):
            outcomes[position] = book.enter(
                entry,
                today=today,
                is_remote=source == Reading.Source.REMOTE,
                despite_rejection=source == Reading.Source.TYPED,
            )
        else:
            gone = Message("This record has been deleted in the meantime.")
            outcomes[position] = Outcome(entry=entry, result=Result.REFUSED, message=gone)
    return [outcomes[position] for position in range(len(entries))]


def load_logbooks(entries: Collection[Entry]) -> dict[int, Logbook]:
    """By meter."""
    found = Meter.objects.filter(pk__among={entry.meter_id for entry in entries}).select_related("supply_point")
    meters = {meter.pk: meter for meter in found.order_by()}
    settings = _settings(meters.values())
    wanted = {
        (entry.meter_id, entry.day)
        for entry in entries
        if entry.meter_id in meters and meters[entry.meter_id].fitted_date <= entry.day < date.max
    }
    readings = defaultdict(list)
    with connection.cursor() as cursor:
        cursor.execute(
            _BEARING_ON,
            {
                "meters": [meter for meter, _ in wanted],
                "days": [day for _, day in wanted],
                "since": [judged_since(day, settings[meter].degree_days) for meter, day in wanted],
                "history": HISTORY_DAYS,
            },
        )
        for key, meter, day, value, peak_kw, turns, state, source in cursor.fetchall():
            readings[meter].append(
                Logged(
                    id=key,
                    day=day,
                    value=value,
                    peak_kw=peak_kw,
                    turns=turns,
                    is_accepted=state == Reading.State.ACCEPTED,
                    is_rejected=state == Reading.State.REJECTED,
                    is_remote=source == Reading.Source.REMOTE,
                )
            )
    return {key: Logbook(record_of(meter), readings[key], setting=settings[key]) for key, meter in meters.items()}


def _settings(meters: Collection[Meter]) -> dict[int, Setting]:
    points = {meter.supply_point_id for meter in meters if meter.supply_point_id}
    tables: dict[int | None, DegreeDays] = {network.pk: network.degree_day_table for network in Network.objects.all()}
    supplies = _supplies(points)
    neighbours = _heat_meters(points)
    confirmed = defaultdict(list)
    ids = [meter.pk for meter in meters]
    decided = Reading.objects.filter(meter__among=ids, state=Reading.State.ACCEPTED, cause__in=LASTING).order_by()
    for key, day, cause in decided.values_list("meter_id", "date", "cause"):
        confirmed[key].append((day, Cause(cause)))
    settings = {}
    for meter in meters:
        point = meter.supply_point
        table = tables[point.network_id if point else meter.feeds_id]
        settings[meter.pk] = Setting(
            supplies=tuple(supplies[point.pk]) if point else None,
            degree_days=table,
            yearly_kwh=_yearly_kwh(meter, neighbours[point.pk], table) if point else None,
            confirmed=tuple(confirmed[meter.pk]),
        )
    return settings


def _supplies(points: Collection[int]) -> dict[int, list[Supply]]:
    terms = ContractTerms.objects.filter(contract__supply_point__among=points).order_by("-valid_from")
    of_contract = ("id", "supply_point_id", "start_date", "end_date", "is_vacancy")
    rows = terms.values_list("valid_from", "capacity_kw", *(f"contract__{name}" for name in of_contract))
    supplies = defaultdict(list)
    replaced: dict[int, date] = {}
    for valid_from, capacity_kw, contract, point, start, end, is_vacancy in rows:
        last_day = min((day for day in (end, replaced.get(contract)) if day), default=None)
        supplies[point].append(
            Supply(first_day=max(start, valid_from), last_day=last_day, capacity_kw=capacity_kw, is_vacancy=is_vacancy)
        )
        replaced[contract] = valid_from - DAY
    return supplies


def _heat_meters(points: Collection[int]) -> dict[int | None, list[MeterRecord]]:
    """By supply point; the removed ones with their last reading."""
    heat = [(point, meter) for point, own in load_meters(points).items() for meter in own if meter.register == KWH]
    last_days = {meter.id: [meter.last_day] for _, meter in heat if meter.last_day}
    removed = with_readings((meter for _, meter in heat if meter.last_day), last_days)
    meters = defaultdict(list)
    for point, meter in heat:
        meters[point].append(removed.get(meter.id, meter))
    return meters


def _yearly_kwh(meter: Meter, neighbours: Sequence[MeterRecord], table: DegreeDays) -> Fraction | None:
    """What the meter before it counted in a mean year, or else what the supply point is expected to use."""
    others = [other for other in neighbours if other.id != meter.pk]
    earlier = [other for other in others if other.last_day and other.last_day <= meter.fitted_date]
    later = [other for other in others if meter.removed_date and other.first_day >= meter.removed_date]
    if len(earlier) + len(later) < len(others):
        return None
    if earlier and earlier[-1].readings:
        old, last = earlier[-1], earlier[-1].readings[-1]
        share = degree_day_share(Period(old.first_day, last.day), table)
        if share >= LONG_SHARE:
            return Fraction(old.unit.billed(last.total) - old.unit.billed(old.start_value)) / share
    expected = meter.supply_point.expected_kwh if meter.supply_point else None
    return Fraction(expected) if expected else None
