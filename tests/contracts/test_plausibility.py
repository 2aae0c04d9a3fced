from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.metering.logbook import Entry, Logbook, Logged
from contracts.metering.meters import MeterRecord, MeterUnit
from contracts.metering.plausibility import Cause, Setting, Supply
from core.periods import Period
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, degree_day_share

START, END, NEXT_END = date(2024, 1, 1), date(2024, 12, 31), date(2025, 12, 31)
HOME = Supply(first_day=START, capacity_kw=Decimal(15))
LAST_YEAR = {END: 20_000}


def book(readings=None, *, supplies=(HOME,), unit=MeterUnit.KWH, register="kwh", **setting):
    meter = MeterRecord(
        id=1, number="1", register=register, unit=unit, digits=7, first_day=START, start_value=Decimal(0)
    )
    logged = [Logged(day=day, value=Decimal(value), is_accepted=True) for day, value in (readings or {}).items()]
    return Logbook(meter, logged, setting=Setting(supplies=supplies, **setting))


def enter(logbook, day, value, **more):
    return logbook.enter(Entry(meter_id=1, day=day, value=Decimal(value), **more), today=date(2030, 1, 1))


@pytest.mark.parametrize(
    ("day", "value", "cause"),
    [
        (NEXT_END, 40_000, None),
        (NEXT_END, 19_999, "falling"),
        (date(2024, 6, 30), 20_001, "above_later"),
        (NEXT_END, 20_000, "no_use"),
        (NEXT_END, 30_000, None),
        (NEXT_END, 29_999, "low"),
        (NEXT_END, 50_000, None),
        (NEXT_END, 50_001, "high"),
        # January is 170 ‰ of the year: 3,400 kWh are expected, and three times that is the limit.
        (date(2025, 1, 31), 30_200, None),
        (date(2025, 1, 31), 30_201, "high"),
        # 15 kW for one day, and for one more since the hour is unknown: 720 kWh.
        (date(2025, 1, 1), 20_720, None),
        (date(2025, 1, 1), 20_721, "over_capacity"),
    ],
)
def test_a_reading_is_judged_by_the_one_before_last_year_and_the_capacity(day, value, cause):
    assert enter(book(LAST_YEAR), day, value).cause == cause


def test_the_doubt_names_what_was_expected():
    message = enter(book(LAST_YEAR), date(2025, 1, 31), 21_000).message

    assert str(message) == (
        "1,000 kWh was used from 2025-01-01 to 2025-01-31. By degree days, about 3,400 kWh was expected."
    )


def test_a_summer_without_use_is_no_doubt():
    logbook = book(LAST_YEAR | {date(2025, 4, 30): 30_600, date(2025, 5, 31): 31_400})

    assert [enter(logbook, date(2025, month, 30), 31_400).cause for month in (6, 7, 8, 9)] == [None] * 4


def test_a_vacancy_without_use_is_no_doubt_and_no_measure_for_the_next_year():
    empty = Supply(first_day=START, last_day=END, capacity_kw=Decimal(15), is_vacancy=True)
    supplies = (empty, Supply(first_day=date(2025, 1, 1), capacity_kw=Decimal(15)))

    assert enter(book(supplies=supplies), END, 0).cause is None
    assert enter(book({END: 900}, supplies=supplies), NEXT_END, 20_000).cause is None


def test_a_first_year_is_judged_by_the_expected_use_in_the_meters_unit():
    def cause(value):
        return enter(book(unit=MeterUnit.MWH, yearly_kwh=Fraction(20_000)), END, value).cause

    assert [cause("21.5"), cause("2.15"), cause("215")] == [None, "low", "over_capacity"]


def test_water_is_only_doubted_when_it_falls():
    logbook = book({END: 40}, unit=MeterUnit.CUBIC_METRE, register="water")

    assert [enter(logbook, NEXT_END, value).cause for value in (39, 40)] == ["falling", None]


def test_a_peak_far_above_the_capacity_is_doubtful():
    assert [enter(book(), END, 20_000, peak_kw=Decimal(kw)).cause for kw in (30, 31)] == [None, "peak"]


def test_a_confirmed_doubt_is_raised_again_a_year_later():
    logbook = book({END: 0}, confirmed=((END, Cause.NO_USE),))

    assert [enter(logbook, day, 0).cause for day in (date(2025, 3, 31), NEXT_END)] == [None, "no_use"]


@settings(derandomize=True, max_examples=30, deadline=None)
@given(yearly=st.integers(2_000, 30_000), gaps=st.lists(st.integers(1, 200), max_size=10))
def test_use_that_follows_the_degree_days_is_never_doubted(yearly, gaps):
    logbook, day = book(), START
    for gap in gaps:
        day += timedelta(gap)
        value = int(yearly * degree_day_share(Period(START, day), STANDARD_DEGREE_DAYS))
        assert enter(logbook, day, value).result == "accepted"


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 3_000)), max_size=15))
def test_accepted_readings_never_fall_and_have_a_day_each(readings):
    logbook = book()
    outcomes = [enter(logbook, START + timedelta(day), value) for day, value in readings]

    accepted = sorted((one.entry.day, one.entry.value) for one in outcomes if one.result == "accepted")
    assert [value for _, value in accepted] == sorted(value for _, value in accepted)
    assert len({day for day, _ in accepted}) == len(accepted)
