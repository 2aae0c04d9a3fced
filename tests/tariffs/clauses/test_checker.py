from datetime import date

import pytest

from core.values import replace
from tariffs.checker import check_sheet
from tariffs.sheetfile import example
from tests.support.clauses import change, index, sheet_with, written

FORMULA = "P0 * (0,6 G/G0 + 0,4 W/W0)"
SYMBOLS = (index("G", "fuel"), index("W", "market"))
CO2 = "{name: C, role: co2, unit: €/t, table: [{valid_from: 2025-01-01, %s}]}"


def sheet(formula=FORMULA, *more_symbols, symbols=SYMBOLS, **more):
    return sheet_with(formula, *symbols, *more_symbols, **more)


def with_component(fields):
    return sheet(components=[f"{{key: other, label: Other, {fields}}}"])


def per_kw(table):
    return with_component(f"kind: heat, charged_on: kw, unit: EUR, per: year, vat: heat, {table}")


def reminder(amount, vat="none"):
    return with_component(f"kind: fee, purpose: reminder, unit: EUR, vat: {vat}, price: {amount}")


def contribution(percent):
    return with_component(f"kind: contribution, charged_on: kw, unit: '%', vat: standard, price: {percent}")


def found(checked, code, **more):
    return [str(finding.message) for finding in check_sheet(checked, **more) if finding.code == code]


def test_the_misprinted_gross_prices_of_the_examples_are_found_and_no_others():
    mismatches = [
        one
        for name in ("gaeuwaerme", "moersenheim", "muster", "neuhaus", "waal")
        for one in found(example(name), "gross-mismatch")
    ]

    assert len(mismatches) == 2
    assert "prints 4,403.00 € gross, but 3,900.00 € with 19 % VAT is 4,641.00 €" in mismatches[0]
    assert "prints 11.77 ct/kWh gross, but 11.00 ct/kWh with 19 % VAT is 13.09 ct/kWh" in mismatches[1]
    assert mismatches[1].endswith("fits 7 % VAT.")


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("gaeuwaerme", {"gross-mismatch", "table", "validity"}),
        ("moersenheim", {"gross-mismatch", "table", "law"}),
        ("muster", {"law"}),
        ("waal", {"elements"}),
        ("neuhaus", set()),
    ],
)
def test_the_examples_have_warnings_but_no_errors(name, codes):
    assert {(one.code, one.severity) for one in check_sheet(example(name))} == {(code, "warning") for code in codes}


DOUBTFUL = [
    ("gross-mismatch", "is 119.00", lambda: sheet(price="price: 100.00, printed_gross: 119.01")),
    ("weights", "add up to 1.1", lambda: sheet("P0 * (0,7 G/G0 + 0,4 W/W0)")),
    ("weights", "add up to 0.9", lambda: sheet("min(1,1 P0; P0 * (0,5 G/G0 + 0,4 W/W0)) + 3")),
    ("weights", "add up to 0.9", lambda: sheet("0,5 P0 * G/G0 + 0,4 P0 * W/W0")),
    ("table", "gaps: 20 to 21 kW", lambda: per_kw("tiers: [{up_to: 20, price: 9}, {price: 8, printed_from: 21}]")),
    ("table", "overlap at 18 to 20", lambda: per_kw("tiers: [{up_to: 20, price: 9}, {price: 8, printed_from: 18}]")),
    ("table", "ends at 20 kW", lambda: per_kw("tiers: [{up_to: 20, price: 9}]")),
    ("table", "180.00 €, and just above it 160.00", lambda: per_kw("bands: [{up_to: 20, price: 9}, {price: 8}]")),
    ("symbol", "uses Q, which is bound to nothing", lambda: sheet(f"{FORMULA} + Q")),
    ("symbol", "Q is bound, but not in the formula", lambda: sheet(FORMULA, "{name: Q, value: 1}")),
    ("symbol", "Q needs a series", lambda: sheet(f"{FORMULA} + Q", "{name: Q}")),
    ("symbol", "Q needs a window", lambda: sheet(f"{FORMULA} + Q", "{name: Q, series: q, source: Amt}")),
    ("symbol", "not use the price symbol", lambda: sheet("60 G/G0 + 40 W/W0")),
    (
        "symbol",
        "W0 needs a base value",
        lambda: sheet(symbols=(index("G", more="base_value: 1"), SYMBOLS[1]), method="fixed_base"),
    ),
    ("elements", "market element", lambda: sheet(symbols=(index("G", "fuel"), index("W", "cost")))),
    ("elements", "cost element", lambda: sheet(symbols=(index("G", "market"), index("W", "market")))),
    ("validity", "from 2025-12-01 to 2025-12-31", lambda: sheet(head="valid_to: 2025-11-30")),
    ("validity", "no clause sets new ones", lambda: sheet(head="valid_to: 2025-12-31", clause="months: []")),
    ("validity", "from 2025-07-01 to 2025-07-31", lambda: sheet(price="price: 1, months: [1,2,3,4,5,6,8,9,10,11,12]")),
    ("validity", "not known yet", lambda: sheet(price="price: 1, awaited_from: 2026-01-01")),
    ("validity", "C has no value", lambda: sheet(f"{FORMULA} + C", CO2 % "valid_to: 2025-12-31, value: 55")),
    ("law", "reminder fee of 2.50 €", lambda: reminder("2.50")),
    ("law", "bears no VAT", lambda: reminder("0.76", "standard")),
    ("law", "56 €/t, but the statutory one is 55", lambda: sheet(f"{FORMULA} + C", CO2 % "value: 56")),
    ("law", "BGB § 288", lambda: sheet(head="interest_margin_consumer: 6")),
    ("law", "at most 70 %", lambda: contribution(71)),
    ("law", "names no source", lambda: sheet(symbols=[one.replace("Amt", "''") for one in SYMBOLS[:1]] + [SYMBOLS[1]])),
]


@pytest.mark.parametrize(("code", "text", "make"), DOUBTFUL, ids=[f"{code}: {text}" for code, text, _ in DOUBTFUL])
def test_one_fault_gives_one_finding(code, text, make):
    (finding,) = check_sheet(make())

    assert finding.code == code
    assert text in str(finding.message)
    assert finding.is_error == (code == "weights" or (code == "symbol" and "not in the formula" not in text))


SOUND = {
    "a gross price that fits": lambda: sheet(price="price: 10.50, printed_gross: 12.50"),
    "a gross price with three places": lambda: sheet(price="price: 10.50, printed_gross: 12.495"),
    "a gross price at the printed rate": lambda: sheet(
        price="price: 100, printed_gross: 107", head="printed_vat_percent: 7"
    ),
    "nested weights": lambda: sheet("P0 * (0,2 + 0,8 * (0,5 G/G0 + 0,5 W/W0))"),
    "an additive clause": lambda: sheet("P0 + 0,3 (G − G0) + 0,2 (W − W0)"),
    "a capped clause with an added term": lambda: sheet(f"min({FORMULA}; 1,1 P0) + 4"),
    "falling tiers": lambda: per_kw("tiers: [{up_to: 20, price: 9}, {price: 8}]"),
    "bands that end on request": lambda: per_kw(
        "bands: [{up_to: 9, price: 8}, {up_to: 20, price: 9}, {on_request: true}]"
    ),
    "an expiry on the day before the change": lambda: sheet(head="valid_to: 2025-12-31"),
    "a reminder at cost": lambda: reminder("0.76"),
    "the statutory CO2 price": lambda: sheet(f"{FORMULA} + C", CO2 % "value: 55"),
    "statutory interest": lambda: sheet(head="interest_margin_consumer: 5\ninterest_margin_business: 9"),
    "the largest contribution": lambda: contribution(70),
}


@pytest.mark.parametrize("make", SOUND.values(), ids=SOUND)
def test_what_is_sound_gives_no_finding(make):
    assert check_sheet(make()) == []


@pytest.mark.parametrize(("cents", "count"), [(6500, 0), (6501, 1)])
def test_a_co2_price_that_came_from_a_series_is_checked_too(cents, count):
    muster = example("muster")

    second = written(muster, change(muster, "2026-01-01", FC=f"2026 {cents}"))

    assert sum("CO₂ price for 2026" in message for message in found(second, "law")) == count


def test_days_between_two_versions_are_found():
    earlier = replace(sheet(), valid_from=date(2024, 1, 1), valid_to=date(2024, 12, 30))

    assert "from 2024-12-31 to 2024-12-31" in found(sheet(), "validity", previous=earlier)[0]
    assert not found(sheet(), "validity", previous=replace(earlier, valid_to=date(2024, 12, 31)))


@pytest.mark.parametrize(("default", "count"), [("", 1), (", default: 50", 0)])
def test_a_number_without_a_default_is_found_if_a_heat_price_depends_on_it(default, count):
    head = f"options: [{{key: back, label: Rücklauf, kind: number{default}}}, {{key: pipe, label: Rohr, kind: number}}]"
    factors = "factor_by: back, factors: [{up_to: 50, factor: 1}, {factor: 1.2}]"
    pipe = "{key: pipe, label: Rohr, kind: connection, charged_on: pipe, unit: EUR, vat: standard, price: 9}"

    texts = found(sheet(head=head, price=f"price: 100, {factors}", components=[pipe]), "option")

    assert ["“Rücklauf” has no default" in text for text in texts] == [True] * count
