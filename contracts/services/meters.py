"""Fitting, changing, exchanging and removing meters."""

from datetime import date
from decimal import Decimal

from django.db.models import Max, Min

from contracts.models import Meter, Reading
from contracts.services.readings import add_reading, lock_meters, recheck
from contracts.services.supply_points import lock_supply_points, note_change
from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import delete_unused, locked, save_valid


@service(Role.OPERATOR)
def save_meter(meter: Meter, *, by: User | None) -> Meter:
    meter.number = meter.number.strip()
    if meter.pk is None:
        note_change(meter.supply_point_id)
        return save_valid(meter)
    note_change(meter.supply_point_id, *Meter.objects.filter(pk=meter.pk).values_list("supply_point_id", flat=True))
    stored = locked(meter)
    save_valid(meter)
    _check_against_readings(meter, stored)
    recheck(meter.pk)
    return meter


@service(Role.OPERATOR)
def delete_meter(meter: Meter, *, by: User | None) -> None:
    note_change(meter.supply_point_id)
    delete_unused(meter)


@service(Role.OPERATOR)
def remove_meter(
    meter: Meter,
    *,
    day: date,
    last_value: Decimal | None,
    peak_kw: Decimal | None = None,
    today: date,
    by: User | None,
) -> Reading | None:
    """The last reading, which may be doubtful. Without one, as for a dead display, billing estimates it."""
    lock_meters([meter.pk])
    stored = locked(meter)
    if stored.removed_date:
        raise Refusal("Meter %(meter)s was removed on %(day)s.", meter=stored.number, day=stored.removed_date)
    stored.removed_date = day
    save_meter(stored, by=by)
    last = None
    if last_value is not None:
        last = add_reading(stored, day=day, value=last_value, peak_kw=peak_kw, today=today, by=by)
    meter.refresh_from_db()
    return last


@service(Role.OPERATOR)
def exchange_meter(
    old: Meter,
    *,
    day: date,
    last_value: Decimal | None,
    new: Meter,
    peak_kw: Decimal | None = None,
    today: date,
    by: User | None,
) -> Meter:
    """`new` takes the old meter's place and register on `day`; its `start_value` is its first reading."""
    lock_supply_points([old.supply_point_id])
    remove_meter(old, day=day, last_value=last_value, peak_kw=peak_kw, today=today, by=by)
    new.supply_point_id, new.feeds_id, new.register = old.supply_point_id, old.feeds_id, old.register
    new.fitted_date = day
    return save_meter(new, by=by)


def _check_against_readings(meter: Meter, stored: Meter) -> None:
    readings = stored.readings.exclude(state=Reading.State.REJECTED)
    span = readings.aggregate(first=Min("date"), last=Max("date"), highest=Max("value"), turns=Max("turns"))
    if span["first"] is None:
        return
    if any(
        getattr(meter, name) != getattr(stored, name) for name in ("supply_point_id", "feeds_id", "unit", "register")
    ):
        raise Refusal(
            "A meter with readings keeps its place, its unit and what it measures. "
            "Exchange or remove it; or, if it was entered wrongly, reject its readings first."
        )
    for day in (span["first"], span["last"]):
        if not meter.fitted_date <= day <= (meter.removed_date or day):
            raise Refusal(
                "Meter %(meter)s has a reading of %(day)s, when it would not be fitted. Reject that reading first.",
                meter=meter.number,
                day=day,
            )
    if span["highest"] >= 10**meter.digits or (span["turns"] and meter.digits != stored.digits):
        raise Refusal("The meter's readings do not fit %(digits)s digits.", digits=meter.digits)
    first = readings.filter(state=Reading.State.ACCEPTED).order_by("date").first()
    if first and meter.start_value != stored.start_value and (first.value < meter.start_value) != bool(first.turns):
        raise Refusal(
            "The reading when fitted does not fit the %(value)s of %(day)s.", value=first.value, day=first.date
        )
