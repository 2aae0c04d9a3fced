import pytest

from core.messages import Refusal
from core.values import replace
from tariffs.sheetfile import example
from tests.support.pricing import price, quantities, quote, sheet_of, successor


@pytest.mark.parametrize(
    ("name", "period", "figures", "cause"),
    [
        ("gaeuwaerme", "2023", {"kwh": 60_001}, "only up to 60,000 kWh.*new version.*agreed price"),
        ("gaeuwaerme", "2023-01-01..2023-01-31", {"kwh": 60_001}, "only up to 60,000 kWh"),
        ("moersenheim", "2015-10-01..2016-09-30", {"kw": "125.1"}, "only up to 125 kW.*agreed price"),
        ("waal", "2025", {"kw": 28, "kwh": 1}, "on request where Capacity is 28 kW.*agreed price"),
        ("waal", "2025-07-01..2026-06-30", {}, "end on 2025-12-31, so 2026-01-01 is not priced.*new version"),
        ("waal", "2024-12-31..2025-06-30", {}, "valid on 2024-12-31"),
        ("waal", "2025-06-30..2025-01-01", {}, "before it starts"),
        ("waal", "2025", {"kwh": -1}, "Heat used cannot be negative"),
        ("waal", "2025", {"kw": -1}, "Capacity cannot be negative"),
        ("waal", "2025", {"kwh": 10**12}, "too large"),
        ("waal", "2025", {"colour": "red"}, "no option “colour”"),
        ("neuhaus", "2025", {}, r"\(mode\), which is not given. Use one of base, demand, quantity"),
        ("neuhaus", "2025", {"mode": "base"}, r"\(station\), which is not given"),
        ("neuhaus", "2025", {"mode": "demand", "station": "utility"}, r"\(peak_kw\), which is not given"),
        ("neuhaus", "2025", {"mode": "flat"}, "cannot be “flat”"),
    ],
)
def test_a_period_that_the_sheet_does_not_price_is_refused_with_the_cause(name, period, figures, cause):
    with pytest.raises(Refusal, match=cause):
        price(name, period, **figures)


@pytest.mark.parametrize(
    ("name", "on", "figures", "cause"),
    [
        ("gaeuwaerme", "2023-01-01", {"kw": 41}, "only up to 40 kW"),
        ("gaeuwaerme", "2023-01-01", {"outdoor_m": "20.5"}, "on request"),
        ("moersenheim", "2016-10-01", {}, "ends on 2016-09-30"),
        ("moersenheim", "2015-10-01", {"outdoor_m": 21}, r"\(dn\), which is not given"),
        ("waal", "2025-01-01", {"outdoor_m": 11, "dn": 32}, "on request where .* is 32 DN"),
        ("waal", "2025-01-01", {"outdoor_m": 5, "own_trench_m": 400}, r"\(400\) cannot be more than .* \(5\)"),
        ("waal", "2025-01-01", {"outdoor_m": "far"}, "“far” is not a number"),
        ("waal", "2025-01-01", {"outdoor_m": -3}, "cannot be negative"),
        ("neuhaus", "2025-01-01", {}, r"\(total_cost\), which is not given"),
        ("muster", "2024-01-01", {}, "prices no such connection"),
    ],
)
def test_a_connection_that_the_sheet_does_not_price_is_refused_with_the_cause(name, on, figures, cause):
    with pytest.raises(Refusal, match=cause):
        quote(name, on, **figures)


def test_a_gap_between_two_versions_is_refused():
    waal = example("waal")

    with pytest.raises(Refusal, match="2026-01-01 is not priced"):
        price([waal, successor(waal, "2026-01-02", factor=1)], "2025-07-01..2026-06-30")


def test_two_versions_from_the_same_day_are_refused():
    with pytest.raises(Refusal, match="Two different price sheets start on 2025-01-01"):
        price([example("waal"), replace(example("waal"), name="Other")])


def test_a_price_that_is_still_awaited_stops_only_the_days_that_need_it():
    sheet = sheet_of("per: month, price: 5, awaited_from: 2025-07-01")

    assert price(sheet, "2025-01-01..2025-06-30").net == 30
    with pytest.raises(Refusal, match="from 2025-07-01 is not known yet"):
        price(sheet, "2025-01-01..2025-07-01")


def test_heat_below_a_tier_on_request_is_charged_once_in_a_short_period():
    rows = "[{up_to: 10000, price: 10}, {up_to: 20000, on_request: yes}, {price: 8}]"
    sheet = sheet_of(f"key: energy, charged_on: kwh, unit: ct/kWh, tiers: {rows}")

    assert quantities(price(sheet, "2025-01-01..2025-01-31", kwh=5000)) == [5000]


def test_a_page_names_a_missing_option_by_its_label_alone():
    with pytest.raises(Refusal) as refused:
        price("neuhaus", "2025")

    assert (
        str(refused.value.message)
        == f"The price depends on “{example('neuhaus').option('mode').label}”, which is not given."
    )
