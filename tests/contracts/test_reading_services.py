from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext

from contracts.metering.consumption import edge_days, measure
from contracts.metering.states import Estimating
from contracts.models import Meter, Reading
from contracts.queries.metering import load_meters, with_readings
from contracts.services.meters import exchange_meter, remove_meter, save_meter
from contracts.services.readings import (
    Entry,
    add_reading,
    add_readings,
    confirm_reading,
    correct_reading,
    reject_reading,
)
from core.messages import Refusal
from core.periods import Period
from tests.support.contracts import new_meter
from tests.support.meters import fitted, supplied_point

START, END = date(2024, 1, 1), date(2024, 12, 31)
TODAY = date(2026, 1, 20)
YEAR = Period(START, END)

pytestmark = pytest.mark.usefixtures("utility")


def add(meter, day, value, **more):
    return add_reading(meter, day=day, value=Decimal(value), today=TODAY, by=None, **more)


def daily(meter, first, values):
    return [Entry(meter_id=meter.pk, day=first + timedelta(n), value=Decimal(v)) for n, v in enumerate(values)]


def used(meter, period=YEAR):
    meters = load_meters([meter.supply_point_id])[meter.supply_point_id]
    loaded = with_readings(meters, {each.id: edge_days(each, period) for each in meters})
    return measure(list(loaded.values()), period, estimating=Estimating()).consumption["kwh"].total


def revision(meter):
    return Meter.objects.get(pk=meter.pk).supply_point.revision


def states(meter):
    return list(meter.readings.order_by("date", "id").values_list("state", flat=True))


def test_an_exchange_adds_up_what_both_meters_counted(operator):
    old = fitted(start_value=48_000)
    new = Meter(number="NEU-1", start_value=Decimal(3))

    exchange_meter(old, day=date(2024, 5, 14), last_value=Decimal(52_000), new=new, today=TODAY, by=operator)
    add(new, END, 6_003)

    assert used(new) == 10_000


def test_a_rollover_is_asked_about_and_counts_once_it_is_confirmed(operator):
    meter = fitted(digits=5, start_value=99_950)
    reading = add(meter, END, "00070")

    assert (reading.state, reading.cause) == ("doubtful", "falling")
    with pytest.raises(Refusal, match="is doubtful"):
        used(meter)
    with pytest.raises(Refusal, match=r"120 kWh was used. A meter does not run backwards"):
        confirm_reading(reading, by=operator)
    confirm_reading(reading, as_rollover=True, by=operator)
    assert used(meter) == 120


def test_gigajoules_are_billed_as_kilowatt_hours():
    meter = fitted(unit="GJ")
    add(meter, END, "9.540")

    assert used(meter) == 2_650


def test_the_same_reading_adds_nothing_and_another_value_for_its_day_waits():
    meter = fitted()
    entries = daily(meter, END, [9_000])

    first, again = (add_readings(entries, source="imported", today=TODAY, by=None)[0] for _ in range(2))
    other = add(meter, END, 9_100)

    assert (first.result, again.result, again.reading_id) == ("accepted", "known", first.reading_id)
    assert (other.state, other.cause) == ("doubtful", "second_value")
    assert add(meter, END, "9100.0") == other


def test_confirming_a_second_value_replaces_the_first_and_has_the_bills_checked():
    meter = fitted()
    add(meter, END, 9_000)
    second, before = add(meter, END, 9_100), revision(meter)

    confirm_reading(second, by=None)

    assert (states(meter), used(meter), revision(meter)) == (["rejected", "accepted"], 9_100, before + 1)


def test_a_rejected_reading_does_not_come_back_with_its_file_but_can_be_typed_again():
    meter = fitted()
    reject_reading(add(meter, END, 9_000), by=None)

    assert add(meter, END, 9_000, source="imported").state == "rejected"
    assert add(meter, END, 9_000).state == "accepted"


def test_what_cannot_be_true_is_refused_and_the_rest_of_the_batch_is_stored():
    meter = fitted(digits=5, removed_date=date(2025, 6, 30))
    cases = {
        (date(2023, 12, 31), "1"): "not fitted until 2024-01-01",
        (date(2025, 7, 1), "1"): "removed on 2025-06-30",
        (date(2025, 8, 2), "1"): "in the future",
        (END, "100000"): "more than the 5 digits",
        (END, "-1"): "not negative",
        (END, "NaN"): "must be a number",
        (END, "9000"): "None",
    }
    entries = [Entry(meter_id=meter.pk, day=day, value=Decimal(value)) for day, value in cases]

    outcomes = add_readings(entries, source="imported", today=date(2025, 8, 1), by=None)

    for outcome, expected in zip(outcomes, cases.values(), strict=True):
        assert expected in str(outcome.message)
    assert states(meter) == ["accepted"]


def test_confirming_a_rollover_releases_the_daily_readings_behind_it():
    meter = fitted(digits=5, start_value=99_800)
    add_readings(daily(meter, START, [99_900, 0, 100, 200]), source="remote", today=TODAY, by=None)
    assert states(meter) == ["accepted", "doubtful", "doubtful", "doubtful"]

    confirm_reading(meter.readings.get(value=0), as_rollover=True, by=None)

    assert list(meter.readings.order_by("date").values_list("state", "turns")) == [
        ("accepted", turns) for turns in (0, 1, 1, 1)
    ]
    assert used(meter, Period(START, date(2024, 1, 4))) == 400


def test_a_rollover_found_afterwards_counts_for_the_later_readings():
    meter = fitted(digits=4, start_value=100)
    add(meter, END, 3_000)

    confirm_reading(add(meter, date(2024, 6, 30), 8_000), as_rollover=True, by=None)

    assert used(meter) == 12_900


def test_correcting_a_slip_that_was_taken_for_a_rollover_takes_the_rollover_back():
    meter = fitted(digits=5, start_value=50_000)
    slip = confirm_reading(add(meter, date(2024, 6, 30), 5_600), as_rollover=True, by=None)
    confirm_reading(add(meter, END, 60_000), by=None)

    correct_reading(slip, value=Decimal(56_000), today=TODAY, by=None)

    assert (used(meter), states(meter)) == (10_000, ["rejected", "accepted", "accepted"])


def test_rejecting_the_reading_that_was_too_high_releases_the_one_after_it():
    meter = fitted()
    too_high = add(meter, date(2024, 6, 30), 16_000)
    add(meter, END, 10_000)
    before = revision(meter)

    reject_reading(too_high, by=None)

    assert (used(meter), revision(meter)) == (10_000, before + 1)


def test_a_correction_that_is_refused_leaves_the_old_reading():
    meter = fitted(digits=5)
    reading = add(meter, END, 9_000)

    with pytest.raises(Refusal, match="digits"):
        correct_reading(reading, value=Decimal(900_000), today=TODAY, by=None)

    assert states(meter) == ["accepted"]


def test_a_standing_meter_that_is_read_daily_needs_one_decision():
    meter = fitted()
    add_readings(daily(meter, START, [0] * 60), source="remote", today=TODAY, by=None)
    first = meter.readings.filter(state="doubtful").earliest("date")
    # 19 of January's 31 days are the first to make a tenth of the year: 19/31 × 170 ‰ = 104 ‰.
    assert (first.date, first.cause) == (date(2024, 1, 19), "no_use")

    confirm_reading(first, by=None)
    add_readings(daily(meter, date(2024, 3, 1), [0] * 60), source="remote", today=TODAY, by=None)

    assert set(states(meter)) == {"accepted"}


def test_a_later_telegram_of_the_same_day_adds_nothing_unless_it_is_wild():
    meter = fitted()
    results = [
        add_readings(daily(meter, START, [v]), source="remote", today=TODAY, by=None)[0].result for v in (40, 90, 9_000)
    ]

    assert results == ["accepted", "known", "doubtful"]


def test_a_new_meter_is_judged_by_what_the_old_one_counted():
    old, new = fitted(), Meter(number="NEU-1")
    exchange_meter(old, day=END, last_value=Decimal(10_000), new=new, today=TODAY, by=None)

    assert add(new, date(2025, 12, 31), 31_000).cause == "high"


def test_a_batch_takes_the_same_queries_however_large():
    def queries(meters, days):
        entries = [entry for meter in meters for entry in daily(meter, START, range(50, 50 * days + 1, 50))]
        with CaptureQueriesContext(connection) as captured:
            assert {outcome.result for outcome in add_readings(entries, source="remote", today=TODAY, by=None)} == {
                "accepted"
            }
        return len(captured)

    assert queries([fitted()], 1) == queries([fitted() for _ in range(4)], 40)


def test_a_meter_at_the_plant_is_read_like_any_other():
    meter = save_meter(Meter(feeds=supplied_point().network, number="W1", unit="MWh", fitted_date=START), by=None)

    assert [add(meter, END, 2_000).state, add(meter, date(2025, 1, 31), 1_900).state] == ["accepted", "doubtful"]


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"unit": "MWh"}, "keeps its place"),
        ({"unit": "m³", "register": "water"}, "keeps its place"),
        ({"fitted_date": date(2025, 1, 1)}, "reading of 2024-12-31"),
        ({"removed_date": date(2024, 12, 30)}, "reading of 2024-12-31"),
        ({"digits": 3}, "do not fit 3 digits"),
        ({"start_value": Decimal(9_001)}, "does not fit the 9,000"),
    ],
)
def test_a_meter_cannot_be_changed_against_its_readings(change, refusal):
    meter = fitted()
    add(meter, END, 9_000)
    for name, value in change.items():
        setattr(meter, name, value)

    with pytest.raises(Refusal, match=refusal):
        save_meter(meter, by=None)


def test_a_meter_with_readings_stays_in_its_place():
    meter = fitted()
    add(meter, END, 9_000)
    meter.supply_point = supplied_point()

    with pytest.raises(Refusal, match="keeps its place"):
        save_meter(meter, by=None)


def test_a_number_is_in_use_once_at_a_time_for_each_register():
    meter, elsewhere = fitted(number="00471 1"), supplied_point()

    with pytest.raises(Refusal, match="anderer Zähler"):
        new_meter(elsewhere, END, number="4711")
    new_meter(meter.supply_point, START, number="4711", register="water", unit="m³")
    remove_meter(meter, day=END, last_value=Decimal(9_000), today=TODAY, by=None)
    new_meter(elsewhere, END, number="4711")
    with pytest.raises(IntegrityError):
        Meter.objects.create(supply_point=elsewhere, number="04711", fitted_date=END)


def test_an_exchange_that_fails_leaves_the_old_meter_fitted():
    old, other = fitted(), fitted()

    with pytest.raises(Refusal):
        exchange_meter(old, day=END, last_value=Decimal(9_000), new=Meter(number=other.number), today=TODAY, by=None)

    assert (Meter.objects.get(pk=old.pk).removed_date, Reading.objects.count()) == (None, 0)


def test_only_an_operator_adds_readings(manager):
    with pytest.raises(PermissionDenied):
        add_readings([], source="typed", today=TODAY, by=manager)
