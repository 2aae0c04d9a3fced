"""Rounding, periods and VAT."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.messages import Refusal
from core.money import cents, cents_of, cut, shortest, split
from core.periods import Period, add_months, year_of
from core.vat import STATUTORY_VAT, Amount, VatClass, apply_vat
from tests.support.pricing import day, days

some_day = st.dates(date(2023, 1, 1), date(2025, 12, 31))
periods = st.builds(lambda start, length: Period(start, start + timedelta(length)), some_day, st.integers(0, 400))


def each_day(*parts):
    return [part.start + timedelta(number) for part in parts for number in range(part.days)]


@pytest.mark.parametrize(
    ("exact", "rounded"),
    [
        ("0.125", "0.13"),
        ("-0.125", "-0.13"),
        ("2.675", "2.68"),
        ("0.12499", "0.12"),
        ("-0.004", "0.00"),
        ("2/3", "0.67"),
    ],
)
def test_half_a_cent_goes_away_from_zero(exact, rounded):
    assert str(cents(Fraction(exact))) == rounded


@pytest.mark.parametrize(
    ("quantity", "price", "scale", "share", "amount", "exact"),
    [
        ("4500", "147.81", "0.001", None, "665.15", "665.145"),
        ("-4500", "147.81", "0.001", None, "-665.15", "-665.145"),
        ("1", "6.00", "1", Fraction(9), "54.00", None),
        ("13", "48.50", "1", Fraction(91, 366), "156.76", "156.763661"),
        ("-1", "0.0000001", "1", None, "0.00", "0"),
    ],
)
def test_a_lines_amount_is_in_cents_and_shows_what_was_rounded(quantity, price, scale, share, amount, exact):
    found, shown = cents_of(Decimal(quantity), Decimal(price), Decimal(scale), share)

    assert (str(found), None if shown is None else str(shown)) == (amount, exact)


@given(st.decimals(-(10**12), 10**12, places=9), st.decimals(-(10**12), 10**12, places=9), st.integers(0, 24))
def test_decimals_are_rounded_as_the_same_fractions_are(quantity, price, months):
    scale, share = Decimal("0.001"), Fraction(months)

    assert repr(cents_of(quantity, price, scale, share)) == repr(cents_of(quantity, Fraction(price), scale, share))
    assert repr(cents(quantity)) == repr(cents(Fraction(quantity)))


def test_cutting_drops_digits_on_both_sides_of_zero():
    assert [str(cut(Decimal(text), 3)) for text in ("1.0999", "-1.0999")] == ["1.099", "-1.099"]


def test_a_number_for_display_has_no_trailing_zeros():
    assert [str(shortest(value)) for value in (100, Fraction(1, 3), Decimal("2.50"), 0)] == [
        "100",
        "0.333333",
        "2.5",
        "0",
    ]


def test_a_split_rounds_the_running_total():
    assert split(Decimal(100), [1, 1, 1]) == [33, 34, 33]


@given(st.decimals(0, 10**6, places=2), st.lists(st.integers(0, 50), min_size=1, max_size=8).filter(any))
def test_the_parts_of_a_split_add_up_and_stay_within_one_of_their_share(total, weights):
    parts = split(total, weights)

    assert sum(parts) == total
    for part, weight in zip(parts, weights, strict=True):
        assert part >= 0
        assert abs(Fraction(part) - Fraction(total) * weight / sum(weights)) <= 1


def test_a_period_includes_both_its_ends():
    assert (days("2024").days, days("2025-03-01..2025-03-01").days) == (366, 1)


@given(periods, st.lists(some_day, max_size=5), st.integers(1, 12))
def test_the_parts_of_a_period_hold_each_day_once(period, cuts, first_month):
    assert each_day(*period.cut_at(cuts)) == each_day(period)
    assert each_day(*(part for part, _ in period.by_month())) == each_day(period)
    assert each_day(*(part for part, _ in period.by_year(first_month))) == each_day(period)


@given(periods, st.lists(periods, max_size=4))
def test_a_period_without_others_is_the_days_that_none_of_them_covers(period, others):
    assert each_day(*period.without(others)) == sorted(set(each_day(period)) - set(each_day(*others)))


def test_a_billing_year_can_start_in_october():
    assert year_of(day("2016-09-30"), 10) == days("2015-10-01..2016-09-30")


def test_a_month_after_the_31st_ends_on_the_shorter_months_last_day():
    assert add_months(day("2024-01-31"), 1) == day("2024-02-29")


@pytest.mark.parametrize(
    ("on", "heat", "standard"),
    [
        ("2020-06-30", 19, 19),
        ("2020-07-01", 16, 16),
        ("2020-12-31", 16, 16),
        ("2021-01-01", 19, 19),
        ("2022-09-30", 19, 19),
        ("2022-10-01", 7, 19),
        ("2024-03-31", 7, 19),
        ("2024-04-01", 19, 19),
    ],
)
def test_the_vat_rate_goes_by_class_and_day(on, heat, standard):
    classes = (VatClass.HEAT, VatClass.STANDARD, VatClass.NONE)

    assert [STATUTORY_VAT.percent(one, day(on)) for one in classes] == [heat, standard, 0]


def test_a_bill_keeps_only_the_vat_rates_from_its_first_day_on():
    kept = STATUTORY_VAT.since(date(2024, 1, 1))

    assert sorted((rate.vat_class.value, str(rate.start), rate.percent) for rate in kept.rates) == [
        ("heat", "2022-10-01", 7),
        ("heat", "2024-04-01", 19),
        ("reduced", "2021-01-01", 7),
        ("standard", "2021-01-01", 19),
    ]


def test_a_day_before_the_vat_table_is_refused():
    with pytest.raises(Refusal, match="no rate of class “heat” for 2006-12-31"):
        STATUTORY_VAT.percent(VatClass.HEAT, day("2006-12-31"))


def test_the_vat_of_a_credit_mirrors_that_of_the_charge():
    _, (part,) = apply_vat([Amount(Decimal("-7612.50"), Decimal(19))])

    assert part.vat == Decimal("-1446.38")


@given(st.lists(st.decimals(-5000, 5000, places=2), min_size=1, max_size=6), st.sampled_from([7, 16, 19]))
def test_gross_amounts_are_paid_exactly(amounts, percent):
    nets, (part,) = apply_vat([Amount(amount, Decimal(percent), is_gross=True) for amount in amounts])

    assert part.gross == sum(amounts)
    assert sum(nets) == part.net == cents(Fraction(sum(amounts)) * 100 / (100 + percent))
