"""The bundled examples, against bills and quotes worked by hand."""

import pytest

from tariffs.sheetfile import example
from tests.support.pricing import amounts, price, quantities, quote, sheet_of, successor, totals

BILLING_YEAR = "2015-10-01..2016-09-30"


def test_heat_fills_the_tiers_from_the_first():
    bill = price("gaeuwaerme", "2023", kwh=27_000)

    assert amounts(bill) == ["1478.10", "1410.00", "942.48", "72.00"]
    assert totals(bill) == ("3902.58", "273.18", "4175.76")


def test_a_tier_includes_its_upper_edge():
    assert amounts(price("gaeuwaerme", "2023", kwh=10_000)) == ["1478.10", "72.00"]
    assert quantities(price("gaeuwaerme", "2023", kwh=10_001)) == [10_000, 1]


@pytest.mark.parametrize(("kwh", "lines"), [(5200, ["768.61", "413.87", "72.00"]), (0, ["1182.48", "72.00"])])
def test_a_shortfall_against_the_minimum_take_is_charged_at_the_first_tier(kwh, lines):
    bill = price("gaeuwaerme", "2023", kwh=kwh)

    assert amounts(bill) == lines
    assert bill.lines[-2].is_shortfall
    assert totals(bill) == ("1254.48", "87.81", "1342.29")


def test_each_limit_shrinks_for_someone_who_moves_in_during_the_year():
    bill = price("gaeuwaerme", "2023-08-17..2023-12-31", kwh=9100)

    assert quantities(bill) == [3965, 3964, 1171]
    assert totals(bill) == ("1329.55", "93.07", "1422.62")


def test_a_summer_tenant_owes_only_the_summers_share_of_the_minimum_take():
    assert amounts(price("gaeuwaerme", "2023-06-01..2023-09-30", kwh=1400)) == ["103.47", "98.70", "24.00"]
    assert quantities(price("gaeuwaerme", "2023-06-01..2023-09-30", kwh=500)) == [500, 60]


def test_the_last_tier_takes_the_rest_of_a_cold_month():
    bill = price("gaeuwaerme", "2023-01-01..2023-01-31", kw=40, kwh=11_000)

    assert quantities(bill) == [1700, 1700, 1700, 1700, 1700, 2500]
    assert totals(bill) == ("1446.50", "101.26", "1547.76")


def test_tiers_are_filled_once_and_then_shared_across_a_price_and_a_vat_change():
    old = example("gaeuwaerme")

    bill = price([old, successor(old, "2024-01-01", factor="1.1")], "2023-07-01..2024-06-30", kwh=23_456)

    assert quantities(bill) == [4167, 4167, 1440, 4500, 4500, 1555, 1333, 1333, 461]
    assert [line.vat_percent for line in bill.lines] == [7] * 8 + [19] * 4


def test_a_billing_year_with_a_leap_day_is_one_year():
    assert totals(price("moersenheim", BILLING_YEAR, kwh=27_000)) == ("3270.00", "621.30", "3891.30")


def test_a_band_starts_just_above_the_one_before_and_prices_every_kw():
    assert amounts(price("moersenheim", BILLING_YEAR, kw="15.5", kwh=27_000)) == ["279.00", "2970.00"]


def test_part_of_a_billing_year_goes_by_its_days():
    bill = price("moersenheim", "2016-02-10..2016-06-20", kw=60, kwh=41_250)

    assert bill.lines[0].share == "132/366"
    assert totals(bill) == ("4840.45", "919.69", "5760.14")


def test_a_year_is_cut_where_vat_changes_and_started_kw_count_in_full():
    bill = price("muster", "2024", kw="14.2", kwh=27_000)

    assert amounts(bill) == ["180.88", "1122.66", "122.72", "546.62", "1372.14", "149.99"]
    assert totals(bill) == ("3495.01", "492.90", "3987.91")


def test_two_days_around_a_vat_change_share_their_heat_by_degree_days():
    bill = price("muster", "2024-03-31..2024-04-01", kw=160, kwh=1875)

    assert quantities(bill) == [1146, 729]
    assert totals(bill) == ("234.58", "27.93", "262.51")


def test_monthly_prices_are_due_twelve_times_a_year():
    assert amounts(price("waal", "2025", kwh=27_000)) == ["2835.00", "360.00", "189.00"]


def test_part_of_a_month_goes_by_that_months_days():
    bill = price("waal", "2025-02-11..2025-10-05", kw="12.5", kwh=8431)

    assert bill.lines[1].share == "18/28 + 7 + 5/31"
    assert totals(bill) == ("1221.81", "232.14", "1453.95")


@pytest.mark.parametrize(
    ("period", "kw", "kwh", "options", "lines"),
    [
        ("2025", 160, 288_000, {"mode": "base", "station": "customer"}, ["6080.00", "25344.00", "114.00"]),
        (
            "2025",
            600,
            1_080_000,
            {"mode": "demand", "station": "utility", "peak_kw": "512.4"},
            ["22545.60", "100980.00", "114.00"],
        ),
        ("2025-01-01..2025-03-31", 15, 12_150, {"mode": "quantity"}, ["1555.20", "28.50"]),
    ],
)
def test_the_billing_mode_picks_the_prices(period, kw, kwh, options, lines):
    assert amounts(price("neuhaus", period, kw=kw, kwh=kwh, **options)) == lines


def test_vat_is_computed_on_the_sum_of_the_lines():
    assert totals(price(sheet_of(*["per: year, price: 10.03"] * 3))) == ("30.09", "5.72", "35.81")


@pytest.mark.parametrize(("period", "amount"), [("2025-02-26..2025-02-28", "0.96"), ("2020-02-27..2020-02-29", "0.93")])
def test_the_last_three_days_of_february_depend_on_the_leap_year(period, amount):
    assert amounts(price(sheet_of("per: month, price: 9", head="valid_from: 2020-01-01"), period)) == [amount]


@pytest.mark.parametrize(("table", "net"), [("tiers", 1200), ("bands", 1000)])
def test_the_sheet_says_whether_a_table_holds_tiers_or_bands(table, net):
    sheet = sheet_of(f"charged_on: kw, per: year, {table}: [{{up_to: 20, price: 50}}, {{price: 40}}]")

    assert price(sheet, kw=25).net == net


def test_a_connection_up_to_20_kw_is_flat_and_the_subsidy_comes_off_the_gross_amount():
    offer = quote("gaeuwaerme", "2023-01-01", kw=20, outdoor_m=20)

    assert totals(offer.cost) == ("6500.00", "1235.00", "7735.00")
    assert (offer.subsidies.gross, offer.payable) == (1800, 5935)


def test_above_20_kw_every_kw_is_charged_and_a_late_connection_costs_more():
    offer = quote("gaeuwaerme", "2023-01-01", kw=25, outdoor_m=12, late="yes")

    assert amounts(offer.cost) == ["5500.00", "2600.00", "3300.00"]
    assert offer.payable == 11_766


@pytest.mark.parametrize(("metres", "dn", "gross"), [(24, 32, 6680), ("31.5", 40, 8675)])
def test_prices_agreed_gross_are_paid_exactly(metres, dn, gross):
    offer = quote("moersenheim", "2015-10-01", outdoor_m=metres, dn=dn)

    assert (offer.cost.gross, offer.payable) == (gross, gross - 1800)
    assert sum(line.net for line in offer.cost.lines) == offer.cost.net


def test_included_lengths_cost_nothing_and_need_no_pipe_size():
    assert totals(quote("waal", outdoor_m=10, indoor_m=6).cost) == ("18025.21", "3424.79", "21450.00")


def test_extras_add_to_a_connection_and_the_customers_own_trench_comes_off():
    options = {"outdoor_m": "23.5", "indoor_m": 9, "dn": 25, "fresh_water": "yes", "own_trench_m": 14}

    cost = quote("waal", kw=22, difficulty_cost="1840.50", **options).cost

    assert amounts(cost) == ["18025.21", "2042.01", "171.60", "2268.90", "-717.64", "2024.55"]
    assert totals(cost) == ("23814.63", "4524.78", "28339.41")


def test_a_reserve_connection_has_its_own_price():
    assert totals(quote("waal", kind="reserve").cost) == ("4201.68", "798.32", "5000.00")


def test_an_estimate_is_no_part_of_the_total():
    offer = quote("waal", asphalt_m2=10)

    assert (offer.estimates.net, offer.payable) == (2100, 21_450)


def test_a_connection_can_cost_a_share_of_what_it_cost_to_build():
    cost = quote("neuhaus", kw=45, total_cost=18_400, extra_cost="2350.55").cost

    assert amounts(cost) == ["1150.65", "1840.00", "1175.28"]
    assert totals(cost) == ("4165.93", "791.53", "4957.46")
