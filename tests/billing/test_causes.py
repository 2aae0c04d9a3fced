from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from billing.calculation.causes import Side, causes_of, registers_of
from billing.calculation.outlook import limits_of
from billing.calculation.statement import Statement
from contracts.metering.consumption import MeterUse
from contracts.metering.meters import MeterUnit
from contracts.metering.states import MeterState, Origin
from core.periods import year_of
from core.values import replace
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.heat import plain_supply, price_supply
from tariffs.sheetfile import read_sheet


def sheet(*components, valid_from="2020-01-01"):
    lines = "".join(f"  - {{kind: heat, vat: heat, {one}}}\n" for one in components)
    return read_sheet(f"format: 1\nname: T\nvalid_from: {valid_from}\ncomponents:\n{lines}".encode())


def energy(cents, key="energy", more=""):
    return f"key: {key}, label: {key}, charged_on: kwh, unit: ct/kWh, price: {cents}{more}"


def tiers(first, second):
    table = f"[{{up_to: 10000, price: {first}}}, {{price: {second}}}]"
    return f"key: energy, label: energy, charged_on: kwh, unit: ct/kWh, tiers: {table}"


def base(euros):
    return f"key: base, label: base, unit: EUR, per: month, price: {euros}"


def side(year, kwh, *sheets, discount=None):
    period, used = year_of(date(year, 1, 1)), Decimal(kwh)
    supply = plain_supply(sheets, period=period, capacity_kw=Decimal(15), kwh=used, options={})
    if discount:
        agreement = Agreement(kind=AgreementKind.DISCOUNT, start=period.start, value=Decimal(discount), component="")
        supply = replace(supply, agreements=(agreement,))
    priced, state = price_supply(supply, {"": sheets}), MeterState(period.end, used, Origin.READ)
    use = MeterUse(
        meter_id=1, number="1", register="kwh", unit=MeterUnit.KWH, digits=7, start=state, end=state, quantity=used
    )
    statement = Statement(lines=priced.lines, vat_sums=priced.vat_sums, meters=(use,))
    return Side(period=period, statement=statement, registers=registers_of(sheets))


def parts(before, now):
    causes = causes_of(before, now)
    return [f"{one:.2f}" for one in (causes.use, causes.price, causes.fixed, causes.vat)]


def test_more_heat_counts_at_the_old_price_and_the_new_price_counts_on_all_of_it():
    before, now = side(2025, 10_000, sheet(energy(10), base(10))), side(2026, 12_000, sheet(energy(11), base(12)))

    # 2,000 kWh × 10 ct; 12,000 kWh × 1 ct; 12 × 2 €; 19 % of the 344 €.
    assert parts(before, now) == ["200.00", "120.00", "24.00", "65.36"]


def test_another_rate_of_vat_shows_under_vat_alone():
    same = sheet(energy(10), base(10))

    assert parts(side(2023, 10_000, same), side(2025, 10_000, same)) == ["0.00", "0.00", "0.00", "134.40"]


def test_each_tier_is_compared_with_itself():
    before, now = side(2025, 12_000, sheet(tiers(10, 8))), side(2026, 15_000, sheet(tiers(11, 9)))

    assert parts(before, now)[:2] == ["240.00", "150.00"]


def test_a_price_that_came_in_the_middle_of_last_year_is_not_taken_for_more_use():
    old, new = sheet(energy(10)), sheet(energy(10), energy(1, "co2"), valid_from="2025-10-01")

    # The last quarter has 360 ‰ of the heat, so 6,400 kWh more bear the new cent.
    assert parts(side(2025, 10_000, old, new), side(2026, 10_000, old, new))[:2] == ["0.00", "64.00"]


def test_a_shortfall_against_the_minimum_take_is_a_fixed_charge():
    same = sheet(energy(10, more=", minimum_quantity: 8000"))

    assert parts(side(2025, 9_000, same), side(2026, 5_000, same))[:3] == ["-400.00", "0.00", "300.00"]


def test_a_new_discount_lowers_the_price_and_the_fixed_charges():
    same = sheet(energy(10), base(10))

    assert parts(side(2025, 10_000, same), side(2026, 12_000, same, discount=10))[:3] == ["200.00", "-120.00", "-12.00"]


uses, prices = st.integers(0, 40_000), st.decimals("1", "30", places=3)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(uses, uses, prices, prices, st.sampled_from([None, 7]), st.sampled_from([2022, 2024, 2025]))
def test_the_causes_add_up_to_the_cent_and_unchanged_prices_cause_nothing(old, new, first, second, discount, year):
    same, other = sheet(tiers(first, second), base(10)), sheet(energy(second), energy(first, "co2"), base(first))
    before = side(year, old, same, discount=discount)

    for prices_now in (same, other):
        now = side(year + 1, new, prices_now, discount=discount)
        assert causes_of(before, now).total == now.statement.gross - before.statement.gross
    assert causes_of(before, side(year + 1, new, same, discount=discount)).price == 0


def test_the_limits_count_from_the_calculated_instalment_and_always_hold_the_present_one():
    def limits(current):
        found = limits_of(calculated=Decimal(111), current=Decimal(current), cut_percent=10, raise_percent=100)
        return found.lowest, found.highest

    assert [limits(111), limits(100), limits(80), limits(300)] == [(100, 222), (100, 222), (80, 222), (100, 300)]
