from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.metering.consumption import measure
from contracts.metering.meters import MeterRecord, MeterUnit, Read
from contracts.metering.states import Estimating, Origin, state_on
from core.messages import Refusal
from core.periods import Period

YEAR = Period(date(2025, 1, 1), date(2025, 12, 31))
READ_ONLY, MAY_ESTIMATE = Estimating(), Estimating(is_allowed=True)


def meter(readings, *, key=1, unit=MeterUnit.KWH, first_day=YEAR.start, start=0, digits=7, **fields):
    return MeterRecord(
        id=key,
        number=f"M{key}",
        register="kwh",
        unit=unit,
        digits=digits,
        first_day=first_day,
        start_value=Decimal(start),
        readings=tuple(Read(date.fromisoformat(day), Decimal(total)) for day, total in readings.items()),
        **fields,
    )


def kwh(*meters, period=YEAR, estimating=READ_ONLY, **more):
    return measure(meters, period, estimating=estimating, **more).consumption["kwh"]


def test_an_exchanged_meter_and_its_successor_add_up():
    old = meter({"2025-06-10": 52_000}, start=48_000, last_day=date(2025, 6, 10))
    new = meter({"2025-12-31": 6_003}, key=2, start=3, first_day=date(2025, 6, 10))

    assert kwh(old, new).total == 10_000


def test_an_exchange_serves_as_the_reading_of_its_day():
    old = meter({"2025-06-30": 6_000}, last_day=date(2025, 6, 30))
    new = meter({"2025-12-31": 4_003}, key=2, start=3, first_day=date(2025, 6, 30))

    assert kwh(old, new, cuts=[date(2025, 7, 1)]).running == {date(2025, 6, 30): 6_000}
    assert kwh(old, new, period=Period(YEAR.start, date(2025, 6, 30))).total == 6_000


def test_a_confirmed_rollover_counts_through_zero():
    (use,) = measure([meter({"2025-12-31": 100_070}, start=99_950, digits=5)], YEAR, estimating=READ_ONLY).uses

    assert (use.quantity, use.end_shown, use.has_rolled_over) == (120, 70, True)


@pytest.mark.parametrize(("unit", "value", "expected"), [("GJ", "9.540", "2650"), ("MWh", "12.345", "12345")])
def test_other_units_become_kwh(unit, value, expected):
    assert str(kwh(meter({"2025-12-31": value}, unit=MeterUnit(unit))).total) == expected


def test_a_reading_at_a_cut_splits_the_use_only_if_every_meter_has_one():
    both = meter({"2025-03-31": 4_000, "2025-12-31": 9_000})
    cuts = [date(2025, 4, 1)]

    assert kwh(both, cuts=cuts).running == {date(2025, 3, 31): 4_000}
    assert kwh(both, meter({"2025-12-31": 500}, key=2), cuts=cuts).running == {}


def test_a_reading_ten_days_early_is_carried_by_degree_days():
    # Ten December days are 160 ‰ × 10/31 = 51.61 ‰, so 9,484 kWh in the other 948.39 ‰ add 516 kWh.
    state = state_on(meter({"2025-12-21": 9_484}), YEAR.end, estimating=READ_ONLY)

    assert (state.total, state.origin) == (10_000, Origin.CARRIED)


def test_a_late_reading_is_carried_back():
    # Ten January days are 170 ‰ × 10/31 = 54.84 ‰, so the year has 1000/1054.84 of 10,548 kWh.
    state = state_on(meter({"2026-01-10": 10_548}), YEAR.end, estimating=READ_ONLY)

    assert (state.total, state.origin) == (10_000, Origin.CARRIED)


def test_a_missing_reading_is_estimated_from_last_year_only_when_allowed():
    unread = meter({"2024-12-31": 12_000}, first_day=date(2024, 1, 1))

    with pytest.raises(Refusal, match="M1 has no reading for 2025-12-31"):
        kwh(unread)
    assert kwh(unread, estimating=MAY_ESTIMATE).total == 12_000


def test_without_history_an_estimate_needs_the_expected_use():
    first_quarter = Period(YEAR.start, date(2025, 3, 31))

    with pytest.raises(Refusal, match="too few earlier ones"):
        kwh(meter({}), period=first_quarter, estimating=MAY_ESTIMATE)
    expected = Estimating(is_allowed=True, yearly_kwh=Decimal(20_000))
    assert kwh(meter({}), period=first_quarter, estimating=expected).total == 9_000


@pytest.mark.parametrize(
    ("later", "holds"),
    [({}, True), ({"2026-12-31": 30_000}, True), ({"2026-06-30": 23_000}, False), ({"2026-01-05": 25_000}, False)],
)
def test_a_billed_estimate_holds_until_a_reading_disproves_it(later, holds):
    history = {"2024-12-31": 12_000}
    billed = state_on(meter(history, first_day=date(2024, 1, 1)), YEAR.end, estimating=MAY_ESTIMATE)

    now = state_on(meter(history | later, first_day=date(2024, 1, 1)), YEAR.end, estimating=MAY_ESTIMATE, billed=billed)

    assert (now.total == 24_000) is holds


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        (meter({"2025-12-31": 5}, start=10), "stands lower"),
        (meter({"2025-12-31": 5}, first_day=date(2025, 2, 1)), "no heat meter from 2025-01-01 to 2025-01-31"),
        (meter({"2025-12-20": 5}, doubtful_days=(date(2026, 1, 2),)), "2026-01-02 is doubtful"),
    ],
)
def test_what_cannot_be_measured_is_refused(faulty, cause):
    with pytest.raises(Refusal, match=cause):
        kwh(faulty, estimating=MAY_ESTIMATE)


@given(
    unit=st.sampled_from([MeterUnit.KWH, MeterUnit.MWH, MeterUnit.GJ]),
    total=st.decimals(0, 900, places=3),
    cuts=st.sets(st.integers(1, 364), max_size=5),
)
def test_consecutive_periods_add_up_to_the_whole(unit, total, cuts):
    read_once = meter({"2025-12-31": total}, unit=unit)
    parts = YEAR.cut_at(YEAR.start + timedelta(days=days) for days in cuts)

    quantities = [kwh(read_once, period=part, estimating=MAY_ESTIMATE).total for part in parts]

    assert sum(quantities) == kwh(read_once).total
    assert min(quantities) >= 0
