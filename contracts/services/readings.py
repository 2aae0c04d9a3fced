"""Adding readings, and deciding on the doubtful ones."""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from django.db import connection

from contracts.metering.logbook import Entry, Outcome, Result
from contracts.metering.plausibility import BACKWARDS, impossibility
from contracts.models import Meter, Reading
from contracts.queries.logbooks import foresee, load_logbooks
from contracts.services.supply_points import lock_supply_points, note_change
from core.bulk import insert_rows, new_row
from core.messages import Refusal, to_json
from core.models import User
from core.roles import Role, service

__all__ = [
    "Entry",
    "Outcome",
    "Result",
    "add_reading",
    "add_readings",
    "confirm_reading",
    "correct_reading",
    "lock_meters",
    "recheck",
    "reject_reading",
    "reject_readings",
    "type_readings",
]

# An accepted reading is below the one before it only where a rollover has been confirmed.
_RECOUNT_TURNS = """
    UPDATE contracts_reading SET turns = counted.turns
    FROM (
        SELECT id, count(*) FILTER (WHERE value < earlier) OVER (ORDER BY date) AS turns
        FROM (
            SELECT reading.id, date, value, lag(value, 1, start_value) OVER (ORDER BY date) AS earlier
            FROM contracts_reading reading JOIN contracts_meter meter ON meter.id = meter_id
            WHERE meter_id = %s AND state = 'accepted'
        ) AS steps
    ) AS counted
    WHERE contracts_reading.id = counted.id AND contracts_reading.turns <> counted.turns
"""


@service(Role.OPERATOR)
def add_readings(entries: Iterable[Entry], *, source: str, today: date, by: User | None) -> list[Outcome]:
    """One outcome for each entry, in their order. A refused entry is not stored and does not stop the others."""
    entries = list(entries)
    lock_meters({entry.meter_id for entry in entries})
    outcomes = foresee(entries, source=Reading.Source(source), today=today)
    new = [
        (outcome.logged, _with_verdict(_reading_of(outcome.entry, source=source, by=by), outcome))
        for outcome in outcomes
        if outcome.logged and outcome.result is not Result.KNOWN
    ]
    insert_rows(reading for _, reading in new)
    for logged, reading in new:
        logged.id = reading.pk
    return outcomes


@service(Role.OPERATOR)
def add_reading(
    meter: Meter,
    *,
    day: date,
    value: Decimal,
    peak_kw: Decimal | None = None,
    source: str = Reading.Source.TYPED,
    today: date,
    by: User | None,
) -> Reading:
    """The new reading, which may be doubtful, or the same one if it was there already."""
    entry = Entry(meter_id=meter.pk, day=day, value=value, peak_kw=peak_kw)
    [outcome] = add_readings([entry], source=source, today=today, by=by)
    if outcome.reading_id is None:
        raise Refusal("%(name)s", name=outcome.message)
    return Reading.objects.get(pk=outcome.reading_id)


@service(Role.OPERATOR)
def type_readings(entries: Iterable[Entry], *, today: date, by: User | None) -> list[Outcome]:
    """Like `add_readings`, but typing a day again replaces a slip that is still waiting as doubtful."""
    outcomes = add_readings(entries, source=Reading.Source.TYPED, today=today, by=by)
    typed = {(one.entry.meter_id, one.entry.day): one.reading_id for one in outcomes if one.reading_id}
    waiting = Reading.objects.filter(
        meter__in={meter for meter, _ in typed}, state=Reading.State.DOUBTFUL, source=Reading.Source.TYPED
    )
    others = waiting.exclude(pk__in=typed.values())
    _reject([reading.pk for reading in others if (reading.meter_id, reading.date) in typed])
    return outcomes


@service(Role.OPERATOR)
def confirm_reading(reading: Reading, *, as_rollover: bool = False, by: User | None) -> Reading:
    """Accepts a doubtful or rejected reading, in place of any other of its day."""
    reading = _locked(reading)
    if reading.state == Reading.State.ACCEPTED:
        return reading
    entry = _entry_of(reading)
    book = load_logbooks([entry])[reading.meter_id]
    if problem := impossibility(book.meter, entry.day, entry.value, today=entry.day):
        raise Refusal("%(name)s", name=problem)
    reading.turns, doubt = book.examine(entry)
    is_backwards = doubt is not None and doubt.cause in BACKWARDS
    if doubt and is_backwards and not as_rollover:
        raise Refusal(
            "%(doubt)s A meter does not run backwards: confirm a rollover, or correct or reject one of the readings.",
            doubt=doubt.message,
        )
    if as_rollover and not is_backwards:
        raise Refusal("The readings do not fall here, so the meter has not rolled over.")
    others = Reading.objects.filter(meter=reading.meter_id, date=reading.date).exclude(pk=reading.pk)
    if as_rollover or others.filter(state=Reading.State.ACCEPTED).exists():
        note_change(reading.meter.supply_point_id)
    others.update(state=Reading.State.REJECTED)
    reading.state = Reading.State.ACCEPTED
    reading.save(update_fields=["state", "turns"])
    _settle(reading.meter_id)
    reading.refresh_from_db()
    return reading


@service(Role.OPERATOR)
def reject_reading(reading: Reading, *, by: User | None) -> Reading:
    reject_readings([reading], by=by)
    return Reading.objects.get(pk=reading.pk)


@service(Role.OPERATOR)
def reject_readings(readings: Iterable[Reading], *, by: User | None) -> None:
    readings = list(readings)
    meters = {reading.meter_id for reading in readings}
    lock_meters(meters)
    _reject([reading.pk for reading in readings])
    for meter in sorted(meters):
        _settle(meter)


@service(Role.OPERATOR)
def correct_reading(
    reading: Reading,
    *,
    value: Decimal,
    day: date | None = None,
    peak_kw: Decimal | None = None,
    today: date,
    by: User | None,
) -> Reading:
    """Rejects the reading and adds the right one, which is checked like any other. Day and peak stay unless given."""
    old = _locked(reading)
    if old.state == Reading.State.REJECTED:
        raise Refusal("This reading has been rejected or corrected in the meantime.")
    day, peak_kw = day or old.date, old.peak_kw if peak_kw is None else peak_kw
    if (day, value, peak_kw) == (old.date, old.value, old.peak_kw):
        return old
    _reject([old.pk])
    new = add_reading(old.meter, day=day, value=value, peak_kw=peak_kw, today=today, by=by)
    _settle(old.meter_id)
    new.refresh_from_db()
    return new


def lock_meters(ids: Collection[int]) -> None:
    """Their supply points first, and then the meters, since one at the plant has none."""
    meters = Meter.objects.filter(pk__in=ids).order_by("pk")
    lock_supply_points(meters.values_list("supply_point_id", flat=True))
    list(meters.select_for_update(no_key=True).values_list("pk"))


def recheck(meter_id: int) -> None:
    """Judges the meter's doubtful readings again. For services that hold its lock."""
    waiting = list(Reading.objects.filter(meter=meter_id, state=Reading.State.DOUBTFUL).order_by("date", "id"))
    if not waiting:
        return
    book = load_logbooks([_entry_of(reading) for reading in waiting])[meter_id]
    for reading in waiting:
        _with_verdict(reading, book.judge(_entry_of(reading)))
    Reading.objects.bulk_update(waiting, ["state", "turns", "cause", "doubt"], batch_size=500)


def _locked(reading: Reading) -> Reading:
    lock_meters([reading.meter_id])
    return Reading.objects.select_related("meter").get(pk=reading.pk)


def _reject(ids: Collection[int]) -> None:
    readings = Reading.objects.filter(pk__in=ids).order_by()
    accepted = readings.filter(state=Reading.State.ACCEPTED)
    note_change(*accepted.values_list("meter__supply_point_id", flat=True).distinct())
    readings.update(state=Reading.State.REJECTED)


def _settle(meter_id: int) -> None:
    with connection.cursor() as cursor:
        cursor.execute(_RECOUNT_TURNS, [meter_id])
    recheck(meter_id)


def _entry_of(reading: Reading) -> Entry:
    return Entry(meter_id=reading.meter_id, day=reading.date, value=reading.value, peak_kw=reading.peak_kw)


def _reading_of(entry: Entry, *, source: str, by: User | None) -> Reading:
    read = {"date": entry.day, "value": entry.value, "peak_kw": entry.peak_kw}
    return new_row(Reading, meter_id=entry.meter_id, **read, source=source, entered_by_id=by and by.pk)


def _with_verdict(reading: Reading, outcome: Outcome) -> Reading:
    reading.state = Reading.State.DOUBTFUL if outcome.cause else Reading.State.ACCEPTED
    reading.turns = outcome.logged.turns if outcome.logged else 0
    reading.cause = outcome.cause or ""
    reading.doubt = to_json(outcome.message) if outcome.message else None
    return reading
