"""Clauses of every shape, their windows, thresholds and shares."""

import json
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from core.messages import Refusal
from core.values import replace
from tariffs.clauses import (
    Outcome,
    change_from_json,
    change_to_json,
    next_due,
    next_due_day,
    series_for,
    successor,
    wording,
)
from tariffs.indices import FoundSeries, IndexPeriod, IndexValue, by_period, linked, mean_of
from tariffs.sheetfile import example
from tests.support.clauses import change, index, new_prices, series, sheet_with, written

CHAINED = sheet_with("P0 * (0,6 G/G0 + 0,4 W/W0)", index("G", "fuel"), index("W", "market"))
FIXED = sheet_with(
    "P0 * (0,6 G/G0 + 0,4 W/W0)",
    index("G", "fuel", "base_value: 100"),
    index("W", "market", "base_value: 100"),
    method="fixed_base",
)


def said(made):
    return str(wording.outcome(made.clauses[0]))


@pytest.mark.parametrize(
    ("formula", "symbols", "expected"),
    [
        ("P0 x (0.80 x (0.85 G/G0 + 0.10 W/W0 + 0.05) + 0.20 W/W0)", [], "131.20"),
        ("P0 + 0,25 * (G − G0) + 0 * W/W0", [], "112.50"),
        ("P0 * (0,5 G/G0 + 0,5 W/W0) − C0 + C", ["{name: C, value: 9, base_symbol: C0, base_value: 4}"], "125.00"),
        ("min(P0 * G/G0; W / 0,98453 * 1,4 * 0,9) + 0 * W0", [], "115.18"),
        ("P0 * max(0,95; W/W0) + 0 * G/G0", [], "95.00"),
        ("P0 * (1 − z) * (0,39 G/G0 + 0,61 W/W0)", ["{name: z, value: 0.25}"], "85.05"),
    ],
    ids=["nested", "additive", "ratio and CO2 terms", "capped by a formula", "floor", "share already in the clause"],
)
def test_a_clause_may_have_any_of_the_usual_shapes(formula, symbols, expected):
    bases = (index(name, more="base_value: 100") for name in "GW")
    sheet = sheet_with(formula, *bases, *symbols, method="fixed_base")

    assert new_prices(change(sheet, "2026-01-01", G="2025 150", W="2025 90")) == [expected]


def test_a_levy_is_passed_on_and_may_fall_to_zero_and_come_back():
    levy = "{name: U, role: levy, series: U, window: {unit: month, first: 0, last: 0}}"
    sheet = sheet_with(
        "U / 0,8",
        levy,
        method="fixed_base",
        price="price: 3.74",
        clause="price_symbol: '', months: [1, 7], threshold_percent: 5",
    )

    fallen = change(sheet, "2025-07-01", U="2025-07 0")
    back = change(written(sheet, fallen), "2026-01-01", U="2026-01 2")

    assert (new_prices(fallen), fallen.clauses[0].move) == (["0.00"], -100)
    assert (new_prices(back), back.clauses[0].move) == (["2.50"], None)


def test_a_single_month_may_stand_beside_a_rounded_mean():
    sheet = sheet_with(
        "P0 * (0,5 G/G0 + 0,5 L/L0)",
        index("G", more="base_value: 1", window="{unit: month, first: -6, last: -4}"),
        index("L", more="base_value: 20", window="{unit: month, first: -1, last: -1}"),
        method="fixed_base",
        clause="rounding: [{step: mean, places: 2}]",
    )

    # The mean 1.1666… is rounded to 1.17.
    assert new_prices(change(sheet, "2026-01-01", G="2025-06 9 1 1 1.5 9", L="2025-11 9 22 9")) == ["113.50"]


def test_two_windows_of_twelve_months_may_end_nine_and_two_months_before_the_change():
    early = index("G", more="base_value: 100", window="{unit: month, first: -21, last: -10}")
    late = index("W", more="base_value: 100", window="{unit: month, first: -14, last: -3}")
    sheet = sheet_with("P0 * (0,5 G/G0 + 0,5 W/W0)", early, late, method="fixed_base")
    rising = "2024-01 " + " ".join(str(101 + month) for month in range(24))

    # April 2024 to March 2025 is 104 to 115; November 2024 to October 2025 is 111 to 122.
    assert new_prices(change(sheet, "2026-01-01", G=rising, W=rising)) == ["113.00"]


def test_a_composite_index_is_a_bracket_and_an_interest_rate_a_symbol_like_any_other():
    symbols = [index(name, more="base_value: 100") for name in ("H", "L", "S", "O")]
    interest = index("Z", more="base_value: 2")
    formula = "P0 * (0,8 * (75 % H/H0 + 12,5 % L/L0 + 7,5 % S/S0 + 5 % O/O0) + 0,2 Z/Z0)"
    values = {"H": "2025 120", "L": "2025 104", "S": "2025 80", "O": "2025 200", "Z": "2025 3"}

    # 0.8 × (0.9 + 0.13 + 0.06 + 0.1) + 0.3.
    assert new_prices(change(sheet_with(formula, *symbols, interest, method="fixed_base"), "2026-01-01", **values)) == [
        "125.20"
    ]


def test_a_mean_may_be_weighted_by_quantities():
    symbol = index("G", more="base_value: 100, weighted_by: sold", window="{unit: quarter, first: -2, last: -1}")
    sheet = sheet_with("P0 * G/G0", symbol, method="fixed_base")

    assert new_prices(change(sheet, "2026-01-01", G="2025-Q3 100 140", sold="2025-Q3 1 3")) == ["130.00"]
    assert "(series sold) has no value for 2025-Q4" in said(
        change(sheet, "2026-01-01", G="2025-Q3 100 140", sold="2025-Q3 1")
    )
    assert "all are zero" in said(change(sheet, "2026-01-01", G="2025-Q3 100 140", sold="2025-Q3 0 0"))


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("", "133.33"),
        ("{step: ratio, places: 1}", "135.00"),
        ("{step: ratio, places: 1, mode: cut}", "130.00"),
        ("{step: term, places: 2}", "133.00"),
        ("{step: factor, places: 1}", "130.00"),
        ("{step: price, places: 4}", "133.3333"),
    ],
)
def test_nothing_is_rounded_but_what_the_sheet_says(rounding, expected):
    sheet = sheet_with("P0 * (0,5 + 0,5 G/G0)", index("G"), clause=f"rounding: [{rounding}]")

    assert new_prices(change(sheet, "2026-01-01", G="2024 3 5")) == [expected]


def test_a_published_yearly_value_comes_before_the_mean_of_its_months():
    months = series("G", "2025-01" + " 110" * 6 + " 130" * 6)
    published = replace(
        months, values=by_period([*months.values.values(), IndexValue(IndexPeriod(2025), Decimal(125))])
    )

    assert new_prices(change(FIXED, "2026-01-01", G=months, W="2025 100")) == ["112.00"]
    assert new_prices(change(FIXED, "2026-01-01", G=published, W="2025 100")) == ["115.00"]


def test_every_missing_value_is_named_including_those_of_the_reference():
    made = change(CHAINED, "2026-01-01", G="2025-01" + " 100" * 10, W="2024 100")

    assert [(one.symbol, one.periods) for one in made.waiting[0].awaited] == [
        ("G", ("2024", "2025-11", "2025-12")),
        ("W", ("2025",)),
    ]


OIL = sheet_with("P0 * HEL/HEL0", index("HEL", more="mean_of: [a, b, c]"))


def test_three_towns_stand_in_for_their_mean():
    assert new_prices(change(OIL, "2026-01-01", a="2024 80 90", b="2024 90 99", c="2024 100 108")) == ["110.00"]
    assert new_prices(change(OIL, "2026-01-01", HEL="2024 90 99")) == ["110.00"]


def test_the_town_that_lacks_a_value_is_named():
    towns = {"a": series("a", "2024 80 90"), "b": series("b", "2024 90"), "c": series("c", "2024 100 108")}

    for given in (towns, {"HEL": mean_of(list(towns.values()), key="HEL")}):
        assert said(change(OIL, "2026-01-01", **given)).endswith("yet. HEL (series b) has no value for 2025.")


def test_a_rebased_series_needs_its_chaining_factor():
    symbol = index("I", more="base_value: 100, base_year: 2015")
    sheet = sheet_with("P0 * I/I0", symbol, method="fixed_base", price="price: 80.00")
    rebased = series("I", "2025 110", base_year=2021)

    made = change(sheet, "2026-01-01", I=linked(rebased, base_year=2015, factor=Decimal("1.25")))

    assert new_prices(made) == ["110.00"]
    assert "chaining factor 1.25" in str(wording.clause_working(made.clauses[0])[1])
    assert "Record a chaining factor" in said(change(sheet, "2026-01-01", I=rebased))


@pytest.mark.parametrize("sheet", [CHAINED, FIXED], ids=["chained", "fixed base"])
def test_a_rebasing_after_the_last_change_is_noticed(sheet):
    first = change(sheet, "2026-01-01", G=series("G", "2024 100 125", base_year=2015), W="2024 100 100")
    rebased = series("G", "2026 100", base_year=2021)

    unlinked = change(written(sheet, first), "2027-01-01", G=rebased, W="2026 100")
    again = change(
        written(sheet, first), "2027-01-01", G=linked(rebased, base_year=2015, factor=Fraction(5, 4)), W="2026 100"
    )

    assert "Record a chaining factor" in said(unlinked)
    assert new_prices(first) == new_prices(again) == ["115.00"]


def test_a_fixed_base_clause_always_starts_from_the_base_price():
    second = written(FIXED, change(FIXED, "2026-01-01", G="2025 200", W="2025 100"))

    assert new_prices(change(second, "2027-01-01", G="2026 110", W="2026 150")) == ["126.00"]


def test_a_skipped_date_loses_nothing():
    assert new_prices(change(CHAINED, "2027-01-01", G="2024 100 - 150", W="2024 100 - 100")) == ["130.00"]


def test_a_revised_value_does_not_replace_the_one_that_was_used():
    second = written(CHAINED, change(CHAINED, "2026-01-01", G="2024 100 100", W="2024 100 100"))

    assert new_prices(change(second, "2027-01-01", G="2025 50 110", W="2025 50 100")) == ["106.00"]


def test_a_symbol_that_is_bound_to_another_series_takes_its_reference_from_that_series():
    sheet = sheet_with("P0 * G/G0", index("G"))
    second = written(sheet, change(sheet, "2026-01-01", G="2024 100 100"))
    (clause,) = second.clauses
    rebound = replace(second, clauses=(replace(clause, symbols=(replace(clause.symbols[0], series="wood"),)),))

    assert new_prices(change(rebound, "2027-01-01", wood="2025 20 22")) == ["110.00"]


def test_a_chained_clause_uses_a_typed_base_value_only_once():
    sheet = sheet_with("P0 * G/G0", index("G", more="base_value: 50"))
    second = written(sheet, change(sheet, "2026-01-01", G="2025 100"))

    assert new_prices(change(second, "2027-01-01", G="2026 110")) == ["220.00"]


@pytest.mark.parametrize(
    ("value", "expected"), [("101", "100.00"), ("101.0001", "101.00"), ("99", "100.00"), ("98.9999", "99.00")]
)
def test_a_threshold_is_passed_by_more_than_it_on_the_unrounded_factor(value, expected):
    sheet = sheet_with("P0 * G/G0", index("G"), clause="threshold_percent: 1, rounding: [{step: factor, places: 2}]")

    assert new_prices(change(sheet, "2026-01-01", G=f"2024 100 {value}")) == [expected]


@pytest.mark.parametrize("method", ["chained", "fixed_base"])
def test_under_the_threshold_small_moves_add_up(method):
    sheet = sheet_with("P0 * G/G0", index("G", more="base_value: 100"), method=method, clause="threshold_percent: 1")
    outcomes = []
    for year, value in enumerate(["100.6", "101.2", "101.8", "102.4"], start=2026):
        made = change(sheet, f"{year}-01-01", G=f"{year - 1} {value}")
        sheet = written(sheet, made)
        outcomes += new_prices(made)

    assert outcomes == ["100.00", "101.20", "101.20", "102.40"]


def test_a_clause_that_stayed_under_its_threshold_is_not_due_again_that_day():
    sheet = sheet_with("P0 * G/G0", index("G"), clause="threshold_percent: 1")

    second = written(sheet, change(sheet, "2026-01-01", G="2024 100 100.5"))

    assert (second.clauses[0].last_applied, next_due_day(second)) == (date(2025, 1, 1), date(2027, 1, 1))


def test_each_clause_has_its_own_rhythm():
    sheet = example("neuhaus")

    assert [next_due(sheet, clause) for clause in sheet.clauses] == [date(2025, 4, 1), date(2025, 7, 1)]
    assert next_due_day(sheet, not_before=date(2025, 7, 2)) == date(2025, 10, 1)


@pytest.mark.parametrize(("value", "flagged"), [("125", False), ("125.1", True), ("74", True)])
def test_a_move_above_the_reset_limit_is_flagged(value, flagged):
    made = change(
        sheet_with("P0 * G/G0", index("G"), clause="reset_above_percent: 25"), "2026-01-01", G=f"2024 100 {value}"
    )

    assert made.clauses[0].may_reset == bool(wording.warnings(made)) == flagged


@pytest.mark.parametrize(
    ("gas", "market", "share", "points"),
    [
        ("110", "110", 60, [6, 4]),
        ("120", "90", 150, [12, -4]),
        ("90", "130", -100, [-6, 12]),
        ("110", "85", None, [6, -6]),
    ],
)
def test_the_fuel_share_may_be_negative_above_all_or_undefined(gas, market, share, points):
    (clause,) = change(CHAINED, "2026-01-01", G=f"2024 100 {gas}", W=f"2024 100 {market}").clauses

    assert (clause.fuel_share, [one.contribution for one in clause.indices]) == (share, points)
    assert ("no share" if share is None else f"is {share}.0 %") in str(wording.fuel_share(clause))


def test_where_an_added_term_moves_prices_differently_the_shares_name_their_price():
    summer = (
        "{key: summer, label: Sommer, kind: heat, charged_on: kwh, unit: EUR/MWh, vat: heat, clause: ap, price: 50}"
    )
    levy = "{name: U, value: 3, base_symbol: U0, base_value: 1}"
    gas = index("G", "fuel", "base_value: 100")
    sheet = sheet_with("P0 * G/G0 + U - U0", gas, levy, method="fixed_base", components=[summer])

    made = change(sheet, "2026-01-01", G="2025 110")

    assert new_prices(made) == ["112.00", "57.00"]
    assert [one.contribution for one in made.clauses[0].indices] == [10, 2]
    assert "by up to 14.00 %." in said(made)
    assert said(made).endswith("its first price, “AP”, which moves by 12.00 %.")


def test_under_a_fixed_base_the_fuel_share_is_of_this_change_and_not_of_all_since_the_base():
    second = written(FIXED, change(FIXED, "2026-01-01", G="2025 200", W="2025 100"))

    made = change(second, "2027-01-01", G="2026 210", W="2026 160")

    assert made.clauses[0].fuel_share == 20
    assert [one.amount for one in made.prices[0].contributions] == [6, 24]


def test_a_share_since_the_base_price_says_so():
    typed_in = replace(
        FIXED, components=(replace(FIXED.components[0], price=Decimal(160), starting_price=Decimal(100)),)
    )

    unknown = change(typed_in, "2026-01-01", G="2025 210", W="2025 160").clauses[0]
    known = change(typed_in, "2026-01-01", G="2024 200 210", W="2024 100 160").clauses[0]

    assert "since the base price is 73.3 %" in str(wording.fuel_share(unknown))
    assert known.fuel_share == 20


@pytest.mark.parametrize(
    ("formula", "values", "cause"),
    [
        ("P0 * G/G0", "2024 0 5", "divides by zero (G0)"),
        ("P0 * G/G0 * Q", "2024 1 1", "Q, which is bound to nothing"),
        ("P0 * G/G0 * 99999999999", "2024 1 1", "too large"),
    ],
)
def test_a_clause_that_cannot_be_computed_says_why(formula, values, cause):
    made = change(sheet_with(formula, index("G")), "2026-01-01", G=values)

    assert made.clauses[0].outcome is Outcome.WAITING
    assert cause in said(made)
    assert change_from_json(json.loads(json.dumps(change_to_json(made)))) == made


def test_a_change_knows_its_records_and_warns_of_provisional_ones():
    values = [
        IndexValue(IndexPeriod(2024), Decimal(100), record_id=7),
        IndexValue(IndexPeriod(2025), Decimal(110), True, record_id=9),
    ]
    gas = replace(series("G", "2024"), values=by_period(values))

    made = change(CHAINED, "2026-01-01", G=gas, W="2024 100 100")

    assert made.record_ids == {7, 9}
    assert list(map(str, wording.warnings(made))) == ["G is provisional for 2025."]
    assert successor(CHAINED, made).clauses[0].last_value("G").values[0].record_ids == (9,)


def test_the_working_has_each_readers_decimal_mark():
    made = change(sheet_with("P0 * (40 % + 60 % G/G0)", index("G")), "2026-01-01", G="2024 100 110.5")

    lines = [*wording.clause_working(made.clauses[0])[2:], *wording.price_working(made.prices[0])[1:]]

    assert [line.render(language="de").replace("\xa0", " ") for line in lines] == [
        "G/G0 = 1,105",
        "60 % × G/G0 = 0,663",
        "Factor: 40 % + 60 % × G/G0 = 1,063",
        "100,00 × 1,063 = 106,3",
    ]


def test_a_download_is_matched_by_its_code_and_never_by_its_rate_of_change():
    level = FoundSeries(series("GP-X002 / PRE001 / 2021=100", "2024 100"), codes=("GP-X002", "PRE001"))
    rate = FoundSeries(series("GP-X002 / PRE001 / %", "2024 2"), codes=("GP-X002", "PRE001"), is_rate=True)

    assert series_for(example("waal"), [rate, level])["GP-X002"].values == level.series.values


def test_a_series_key_may_be_written_with_capitals_and_umlauts():
    assert set(series_for(example("neuhaus"), [FoundSeries(series("HEL-Düsseldorf", "2024 1"))])) == {"hel-duesseldorf"}


def test_one_symbol_for_two_series_must_be_told_apart():
    waal = example("waal")
    energy, base = waal.clauses
    sheet = replace(waal, clauses=(energy, replace(base, symbols=(replace(base.symbols[0], series="other"),))))

    with pytest.raises(Refusal, match="stands for several series"):
        series_for(sheet, [FoundSeries(series("L", "2024 100"))])
