from datetime import date
from decimal import Decimal
from random import Random

from billing.calculation import impact
from billing.calculation.impact import Shift, impact_of
from billing.queries.impact import load_years
from core.periods import Period
from core.values import replace
from tariffs.pricing.supply import Consumption, Supply, Terms
from tariffs.sheetfile import example
from tests.support.billing import YEAR, issued_bill, metered_contract, plain_sheet
from tests.support.contracts import new_contract, new_customer, new_supply_point, read
from tests.support.tariffs import tariff_with


def year_of(kwh):
    terms = Terms(start=YEAR.start, capacity_kw=Decimal(15))
    return Supply(period=YEAR, terms=(terms,), consumption={"kwh": Consumption(Decimal(kwh))})


def test_revenue_and_waiver_are_net_and_customers_are_ranked_by_their_gross_rise():
    years = {1: year_of(1_000), 2: year_of(20_000), 3: year_of(0)}

    made = impact_of(years, before=plain_sheet(), after=plain_sheet(cents="11.00"), full=plain_sheet(cents="12.50"))

    assert (made.revenue, made.waived) == (Shift(Decimal(2100 + 360), Decimal(2310 + 360)), 315)
    ranked = [(one.contract_ids, one.gross.difference) for one in made.hardest_in_euros]
    assert ranked == [([2], Decimal("238.00")), ([1], Decimal("11.90"))]


def test_pooling_many_contracts_changes_the_revenue_only_by_each_lines_rounding(monkeypatch):
    random, before = Random(7), example("gaeuwaerme")
    energy, *others = before.components
    dearer = energy.with_rows([replace(row, price=row.price + 10) for row in energy.rows])
    after = replace(before, components=(dearer, *others))
    years = {key: year_of(random.randrange(5_000, 62_000)) for key in range(1, 301)}
    singly = impact_of(years, before=before, after=after, full=after)
    monkeypatch.setattr(impact, "MOST_PRICED_SINGLY", 100)

    pooled = impact_of(years, before=before, after=after, full=after)

    assert pooled.is_pooled
    assert abs(pooled.revenue.after - singly.revenue.after) <= 300 * Decimal("0.01")
    assert pooled.hardest_in_euros == singly.hardest_in_euros
    assert pooled.unpriced.keys() == {key for key, one in years.items() if one.consumption["kwh"].total > 60_000}


def test_the_yearly_use_comes_from_the_last_bills_or_else_from_the_expected_use(utility):
    tariff = tariff_with(plain_sheet())
    twice = metered_contract(tariff, 30_000, Period(date(2024, 1, 1), date(2024, 12, 31)))
    issued_bill(twice, Period(date(2024, 1, 1), date(2024, 12, 31)))
    read(twice, YEAR.end, 42_000)
    issued_bill(twice)
    autumn = Period(date(2025, 10, 1), YEAR.end)
    short = issued_bill(metered_contract(tariff, 3_600, autumn), autumn).contract  # 360 per mille of a year
    owner = new_customer()
    point = new_supply_point(tariff.network, owner, expected_kwh=Decimal(9_000))
    expected = new_contract(tariff, date(2026, 3, 1), customer=owner, supply_point=point)
    unknown = new_contract(tariff, YEAR.start)
    new_contract(tariff, YEAR.start, end_date=YEAR.end)

    years = load_years(tariff, start=date(2026, 1, 1), sheet=plain_sheet())

    use = {key: supply.consumption["kwh"].total for key, supply in years.supplies.items()}
    assert use == {twice.pk: 12_000, short.pk: 10_000, expected.pk: 9_000}
    assert years.without_use == [unknown.pk]
