"""Meters with just the readings that a calculation needs, so that daily readings cost nothing."""

from collections import defaultdict, namedtuple
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from contracts.metering.meters import MeterRecord, MeterUnit, Read
from contracts.metering.states import HISTORY_DAYS
from contracts.models import Meter, Reading
from core.compiled import compiled
from core.models.lookups import array_of
from core.values import replace

_READINGS_AROUND = """
    SELECT wanted.meter, found.date, found.value, found.turns, found.source
    FROM unnest(%(meters)s::bigint[], %(days)s::date[]) AS wanted (meter, day)
    LEFT JOIN LATERAL (
        SELECT date, value, turns, source FROM contracts_reading
        WHERE meter_id = wanted.meter AND state = 'accepted' AND date <= wanted.day ORDER BY date DESC LIMIT 1
    ) AS latest ON true
    CROSS JOIN LATERAL (
        SELECT latest.* WHERE latest.date IS NOT NULL
        UNION ALL (
            SELECT date, value, turns, source FROM contracts_reading
            WHERE latest.date IS DISTINCT FROM wanted.day
                AND meter_id = wanted.meter AND state = 'accepted' AND date > wanted.day ORDER BY date LIMIT 1
        ) UNION ALL (
            SELECT date, value, turns, source FROM contracts_reading
            WHERE latest.date <> wanted.day AND meter_id = wanted.meter AND state = 'accepted'
                AND date <= latest.date - %(history)s ORDER BY date DESC LIMIT 1
        )
    ) AS found
"""


RECORD_FIELDS = ("pk", "number", "register", "unit", "digits", "fitted_date", "removed_date", "start_value")


def record_of(meter: Any) -> MeterRecord:
    """Of a meter or a named row with its `RECORD_FIELDS`. Without readings."""
    return MeterRecord(
        id=meter.pk,
        number=meter.number,
        register=meter.register,
        unit=MeterUnit(meter.unit),
        digits=meter.digits,
        first_day=meter.fitted_date,
        last_day=meter.removed_date,
        start_value=meter.start_value,
    )


_MeterRow = namedtuple("_MeterRow", RECORD_FIELDS)  # type: ignore[misc]


@compiled
def _meters(supply_point_ids: Iterable[int]) -> QuerySet[Any, Any]:
    meters = Meter.objects.filter(supply_point__in=supply_point_ids).order_by("fitted_date", "id")
    return meters.values_list("supply_point_id", *RECORD_FIELDS)


def load_meters(supply_point_ids: Iterable[int]) -> dict[int | None, list[MeterRecord]]:
    """By supply point, without readings."""
    meters = defaultdict(list)
    for point, *fields in _meters(supply_point_ids):
        meters[point].append(record_of(_MeterRow._make(fields)))
    return meters


@compiled
def _doubtful_days(meter_ids: Iterable[int]) -> QuerySet[Any, Any]:
    waiting = Reading.objects.filter(meter__in=meter_ids, state=Reading.State.DOUBTFUL)
    return waiting.order_by().values_list("meter_id", "date")


def with_readings(meters: Iterable[MeterRecord], days: Mapping[int, Iterable[date]]) -> dict[int, MeterRecord]:
    """By id, each meter with the readings that give its state on its `days`."""
    by_id = {meter.id: meter for meter in meters}
    wanted = [(meter, day) for meter in by_id for day in days.get(meter, ())]
    readings: dict[int, set[Read]] = defaultdict(set)
    with connection.cursor() as cursor:
        cursor.execute(
            _READINGS_AROUND,
            {
                "meters": array_of(meter for meter, _ in wanted),
                "days": "{" + ",".join(day.isoformat() for _, day in wanted) + "}",
                "history": HISTORY_DAYS,
            },
        )
        for meter, day, value, turns, source in cursor.fetchall():
            total = value + turns * 10 ** by_id[meter].digits
            readings[meter].add(Read(day, total, source == Reading.Source.ESTIMATE))
    doubtful = defaultdict(list)
    for meter, day in _doubtful_days(by_id):
        doubtful[meter].append(day)
    return {
        key: replace(meter, readings=tuple(sorted(readings[key])), doubtful_days=tuple(doubtful[key]))
        for key, meter in by_id.items()
    }


@compiled
def _peaks(supply_point_ids: Iterable[int], since: date) -> QuerySet[Any, Any]:
    readings = Reading.objects.filter(
        meter__supply_point__in=supply_point_ids, state=Reading.State.ACCEPTED, date__gte=since, peak_kw__isnull=False
    )
    return readings.order_by().values_list("meter__supply_point_id", "date", "peak_kw")


def load_peaks(supply_point_ids: Iterable[int], *, since: date) -> dict[int, list[tuple[date, Decimal]]]:
    """By supply point, the measured peaks with the days they were read on."""
    peaks = defaultdict(list)
    for point, day, peak in _peaks(supply_point_ids, since):
        peaks[point].append((day, Decimal(peak or 0)))
    return peaks
