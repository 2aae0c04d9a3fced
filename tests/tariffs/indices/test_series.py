from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from tariffs.indices import (
    Frequency,
    IndexPeriod,
    IndexValue,
    MissingValues,
    Purchase,
    Series,
    by_period,
    continued,
    linked,
    mean_of,
    weighted_means,
)

period = IndexPeriod.parse


def series(values, key="G", **details):
    records = (IndexValue(period(p), Decimal(v), record_id=n) for n, (p, v) in enumerate(values.items(), 1))
    return Series(key=key, values=by_period(records), **details)


@settings(derandomize=True)
@given(st.dates(date(1900, 1, 1), date(2199, 12, 31)), st.sampled_from(Frequency))
def test_a_period_holds_its_day_and_reads_back_from_its_text(day, frequency):
    found = IndexPeriod.containing(day, frequency)

    assert day in found.days
    assert period(str(found)) == found
    assert (found.shifted(1).days.start - found.days.end).days == 1


@pytest.mark.parametrize("text", ["2025-13", "2025-Q5", "25", "0001", "2025-7-1", ""])
def test_what_is_no_period_is_refused(text):
    with pytest.raises(Refusal, match="not a period"):
        period(text)


def test_a_window_runs_over_the_turn_of_the_year():
    assert [str(p) for p in period("2024-Q3").through(period("2025-Q1"))] == ["2024-Q3", "2024-Q4", "2025-Q1"]


def test_a_quarter_is_the_exact_mean_of_its_months():
    value = series({"2025-04": "100", "2025-05": "100", "2025-06": "101"}).mean_over([period("2025-Q2")]).values[0]

    assert value.value == Fraction(301, 3)
    assert value.record_ids == {1, 2, 3}


def test_a_published_quarter_goes_before_the_mean_of_its_months():
    gas = series({"2025-04": "100", "2025-05": "100", "2025-06": "101", "2025-Q2": "100.3"})

    assert gas.mean_over([period("2025-Q2")]).value == Decimal("100.3")


def test_a_window_names_every_value_that_it_lacks():
    with pytest.raises(MissingValues, match="G has no value for 2025-05, 2025-06, 2025-Q3") as refusal:
        series({"2025-04": "100"}).mean_over([period("2025-Q2"), period("2025-Q3")])

    assert refusal.value.series_key == "G"
    assert refusal.value.periods == (period("2025-05"), period("2025-06"), period("2025-Q3"))


def test_a_yearly_value_does_not_stand_in_for_a_month():
    with pytest.raises(MissingValues):
        series({"2025": "100"}).mean_over([period("2025-01")]).values[0]


def test_a_rebased_series_is_carried_back_by_its_chaining_factor():
    gas = linked(series({"2025": "110"}, base_year=2021), base_year=2015, factor=Decimal("1.25"))

    assert 80 * gas.on_base(2015).mean_over([period("2025")]).value / 100 == 110
    assert gas.on_base(2015).on_base(2021).mean_over([period("2025")]).value == 110


def test_base_years_are_not_mixed_without_a_chaining_factor():
    with pytest.raises(Refusal, match=r"on base 2021 = 100.*on 2015 = 100"):
        series({"2025": "110"}, base_year=2021).on_base(2015)


def test_a_successor_takes_over_where_the_old_series_ends():
    old = series({"2022": "120", "2023": "126"}, base_year=2015)
    new = series({"2023": "100", "2024": "110"}, base_year=2021)

    both = continued(old, successor=new, factor=Decimal("1.25"))
    early = continued(old, successor=new, factor=Decimal("1.25"), first_period=period("2023"))

    assert [value.value for value in both.values.values()] == [120, 126, Decimal("137.5")]
    assert [value.value for value in early.values.values()] == [120, 125, Decimal("137.5")]
    assert both.on_base(2021).mean_over([period("2024")]).value == 110


def test_the_mean_of_three_towns_waits_for_the_last_of_them():
    towns = [
        series({"2025-01": "90", "2025-02": "91"}, key="Mannheim"),
        series({"2025-01": "91", "2025-02": "92"}, key="Frankfurt"),
        series({"2025-01": "93"}, key="Köln"),
    ]
    oil = mean_of(towns, key="HEL")

    assert oil.mean_over([period("2025-01")]).value == Fraction(274, 3)
    with pytest.raises(MissingValues, match=r"HEL has no value for 2025-02. It is waiting for Köln"):
        oil.mean_over([period("2025-02")]).values[0]


@pytest.mark.parametrize("other", [{"base_year": 2021}, {"unit": "€/hl"}])
def test_a_mean_of_unlike_series_is_refused(other):
    with pytest.raises(Refusal):
        mean_of([series({"2025": "1"}, base_year=2015), series({"2025": "1"}, **other)], key="M")


def test_purchases_are_weighted_by_quantity_and_leave_no_trace():
    year = period("2025")
    mean = weighted_means([Purchase(year, Decimal(100), Decimal(30)), Purchase(year, Decimal(200), Decimal(25))])

    assert mean == {year: IndexValue(year, Fraction(80, 3))}
