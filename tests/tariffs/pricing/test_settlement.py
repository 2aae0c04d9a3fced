from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from core.money import cents
from core.periods import Period
from core.values import replace
from tariffs.pricing import wording
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.heat import price_supply
from tariffs.pricing.settlement import billing_year_of, price_part_of_year
from tariffs.pricing.shares import share_value
from tariffs.sheetfile import example
from tests.support.pricing import amounts, day, days, sheet_of, successor, supply

GAEUWAERME = example("gaeuwaerme")
HALVES = ["2023-01-01..2023-06-30", "2023-07-01..2023-12-31"]


def bills_of(sheets, periods, used, *, peaks=None, options=None, **more):
    """One bill for each period, the last of which closes the year, and the same days as one bill."""
    periods = [days(one) if isinstance(one, str) else one for one in periods]
    bills, readings = [], {}
    for number, (period, so_far) in enumerate(zip(periods, accumulate(used), strict=True)):
        chosen = (options or {}) | ({"peak_kw": str(max(peaks[: number + 1]))} if peaks else {})
        stretch = supply(Period(periods[0].start, period.end), kwh=so_far, readings=readings, options=chosen, **more)
        billed = [line for bill in bills for line in bill.lines]
        closes = period == periods[-1]
        bills.append(price_part_of_year(stretch, {"": sheets}, billed=billed, since=period.start, closes_year=closes))
        readings[period.end.isoformat()] = so_far
    return bills, price_supply(stretch, {"": sheets})


def months(period):
    return [part for part, _ in days(period).by_month()]


def settled(bill):
    return [
        (line.tier, line.is_shortfall, line.quantity, str(line.amount)) for line in bill.lines if line.is_settlement
    ]


def test_the_billing_year_follows_the_sheet_in_force():
    assert billing_year_of([GAEUWAERME], day("2023-05-05")) == days("2023")
    assert billing_year_of([example("moersenheim")], day("2016-02-29")) == days("2015-10-01..2016-09-30")


def test_a_month_charges_no_shortfall_and_says_that_it_is_provisional():
    january = supply("2023-01-01..2023-01-31", kwh=500)

    bill = price_part_of_year(january, {"": [GAEUWAERME]}, billed=[], since=day("2023-01-01"), closes_year=False)

    assert amounts(bill) == ["73.91", "6.00"]
    assert ["Provisional" in str([str(m) for m in wording.derivation(line)]) for line in bill.lines] == [True, False]
    assert bill.sheets[0] is GAEUWAERME


def test_a_cold_month_is_not_refused_for_the_yearly_ceiling():
    (january, _), _ = bills_of([GAEUWAERME], ["2023-01-01..2023-01-31", "2023-02-01..2023-12-31"], [11_000, 30_000])

    assert [line.quantity for line in january.lines if line.tier] == [1700, 1700, 1700, 1700, 1700, 2500]


def test_the_last_bill_moves_heat_into_the_tiers_of_the_whole_year():
    # The first half year is 583.33 ‰, so its first tier ends at 5,833 kWh.
    (first, last), _ = bills_of([GAEUWAERME], HALVES, [8000, 1000])

    assert amounts(first) == ["862.18", "305.55", "36.00"]
    assert settled(last) == [(1, False, 2167, "320.30"), (2, False, -2167, "-305.55")]
    assert str(wording.title(last.lines[-1])) == "Settlement for the billing year: Wärmepreis, tier 2"
    assert str(wording.derivation(last.lines[-1])[0]) == (
        "Settlement of 2023-01-01 to 2023-12-31: priced as a whole, 0 kWh falls under this price; "
        "the bills for these days, this one included, charged 2,167 kWh. The difference is -2,167 kWh."
    )


def test_the_last_bill_charges_the_shortfall_of_the_whole_year():
    (_, last), _ = bills_of([GAEUWAERME], HALVES, [3200, 2000])

    assert settled(last) == [(1, True, 2800, "413.87")]


def test_a_summer_without_heat_costs_no_shortfall_if_the_year_makes_up_for_it():
    bills, _ = bills_of([GAEUWAERME], months("2023"), [2000, 2000, 1000, 0, 0, 0, 0, 0, 0, 500, 1000, 1500])

    assert not [line for bill in bills for line in bill.lines if line.is_shortfall]


def test_a_contract_that_ends_early_is_settled_against_its_share_of_the_minimum_take():
    (*_, last), _ = bills_of([GAEUWAERME], months("2023-01-01..2023-03-31"), [1000, 1000, 1000])

    assert settled(last) == [(1, True, 600, "88.69")]


def test_a_year_above_the_ceiling_is_refused_when_it_closes():
    with pytest.raises(Refusal, match="priced only up to 60,000 kWh"):
        bills_of([GAEUWAERME], HALVES, [40_000, 20_001])


def test_the_peak_so_far_is_charged_and_the_highest_is_settled_at_the_end():
    (first, last), _ = bills_of(
        [example("neuhaus")],
        ["2025-01-01..2025-06-30", "2025-07-01..2025-12-31"],
        [0, 0],
        peaks=[400, 500],
        options={"mode": "demand", "station": "customer"},
    )

    # 400 × 44 × 181/365, then 500 × 44 × 184/365, and the rest of 500 × 44.
    assert amounts(first) == ["8727.67", "57.00"]
    assert amounts(last) == ["11090.41", "57.00", "2181.92"]
    assert "500 kW × 44.00 € × 1 = 22,000.00 €" in str(wording.derivation(last.lines[-1])[0])


def test_rounding_alone_makes_no_settlement_line():
    bills, _ = bills_of([example("muster")], months("2024"), [1001] * 12)

    assert settled(bills[-1]) == []


def test_a_bill_for_the_whole_year_is_the_annual_bill():
    (only,), annual = bills_of([GAEUWAERME], ["2023"], [5200])

    assert only == annual


def test_a_rate_taken_from_each_bills_last_day_is_not_revised():
    quarters = ["2024-01-01..2024-03-31", "2024-04-01..2024-12-31"]

    bills, _ = bills_of([example("muster")], quarters, [9000, 9000], vat_on_last_day=True)

    assert [[part.percent for part in bill.vat_sums] for bill in bills] == [[7], [19]]
    assert settled(bills[-1]) == []


@pytest.mark.parametrize(
    ("since", "readings", "cause"),
    [
        ("2023-07-01", {}, "reading of 2023-06-30, the last day of the bill before, is missing"),
        ("2023-07-01", {"2023-06-30": 9001}, "below an earlier one"),
        ("2024-01-01", {}, "outside the days"),
    ],
)
def test_a_bill_that_does_not_fit_its_year_is_refused(since, readings, cause):
    stretch = supply("2023", kwh=9000, readings=readings)

    with pytest.raises(Refusal, match=cause):
        price_part_of_year(stretch, {"": [GAEUWAERME]}, billed=[], since=day(since), closes_year=True)


EVERYTHING = sheet_of(
    "key: energy, charged_on: kwh, unit: ct/kWh, minimum_quantity: 9000, "
    "tiers: [{up_to: 5000, price: 14.123}, {up_to: 20000, price: 12.5}, {price: 9.87}]",
    "key: levy, charged_on: kwh, unit: EUR/MWh, bands: [{up_to: 15000, price: 3.10}, {price: 2.20}]",
    "key: demand, charged_on: peak_kw, per: year, bands: [{up_to: 20, price: 44}, {price: 39.5}]",
    "key: meter, per: month, price: 9.52, includes_vat_percent: 19",
    "key: concession, unit: '%', of: [energy, demand], price: 1.5",
    head="valid_from: 2023-01-01\nyearly_prices: twelfths",
)


@settings(max_examples=40)
@given(
    sheet=st.sampled_from([replace(GAEUWAERME, valid_to=None, heat_valid_to=None), EVERYTHING]),
    used=st.lists(st.integers(0, 4000) | st.integers(0, 400), min_size=12, max_size=12),
    peaks=st.lists(st.integers(5, 30), min_size=12, max_size=12),
    change=st.dates(day("2024-01-02"), day("2024-12-31")),
    has_discount=st.booleans(),
)
def test_twelve_bills_add_up_to_the_annual_one_across_price_and_vat_changes(sheet, used, peaks, change, has_discount):
    sheets = [sheet, successor(sheet, change.isoformat(), factor="1.137")]
    discount = Agreement(kind=AgreementKind.DISCOUNT, start=day("2024-03-10"), component="", value=Decimal(5))

    bills, annual = bills_of(sheets, months("2024"), used, peaks=peaks, agreements=(discount,) * has_discount)

    monthly = [line for bill in bills for line in bill.lines]
    left, count, heat = Counter(), Counter(), Counter()
    for sign, lines in ((1, monthly), (-1, annual.lines)):
        for line in lines:
            key = (line.component, line.tier, line.is_shortfall, line.is_discount, line.vat_percent)
            left[key] += sign * line.amount
            count[key] += 1
            heat[key, line.price] += sign * line.quantity * (line.quantity_unit == "kWh")
    assert all(abs(left[key]) <= count[key] * Decimal("0.005") for key in left)
    assert not any(heat.values())
    for line in bills[-1].lines:
        if line.is_settlement:
            assert line.amount == cents(
                Fraction(line.quantity * line.price) * share_value(line.share) / line.unit.divisor
            )
            assert any("Settlement of 2024-01-01 to 2024-12-31" in str(one) for one in wording.derivation(line))
