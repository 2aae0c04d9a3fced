"""Contracts that change, readings at a cut, and agreed prices."""

from decimal import Decimal

import pytest

from core.messages import Refusal
from core.values import replace
from tariffs.pricing import wording
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.heat import price_supply
from tariffs.pricing.segments import possible_cuts
from tariffs.pricing.supply import Terms
from tariffs.sheetfile import example
from tests.support.pricing import amounts, day, price, quantities, successor, supply

GAEUWAERME, MUSTER, WAAL = example("gaeuwaerme"), example("muster"), example("waal")


def bill(sheets, period, **more):
    return price_supply(supply(period, **more), {"": sheets})


def terms(start, kw, **more):
    return Terms(start=day(start), capacity_kw=Decimal(kw), **more)


def agreed(kind, sheet, key, value, *, start=None, **more):
    fields = {"start": day(start) if start else sheet.valid_from, "basis": sheet.component(key).basis if key else ""}
    return Agreement(kind=AgreementKind(kind), component=key, value=Decimal(value), **fields | more)


def test_a_new_year_alone_is_no_cut_and_each_day_counts_in_its_own_year():
    priced = price("neuhaus", "2027-12-01..2028-01-31", kw=100, mode="base", station="customer")

    assert [(line.share, str(line.amount)) for line in priced.lines] == [("31/365 + 31/366", "644.60"), ("2", "19.00")]


def test_the_later_start_wins_where_versions_overlap():
    priced = price([successor(WAAL, "2025-07-01", factor=2), WAAL], kwh=12_000)

    assert amounts(priced) == ["735.00", "180.00", "94.50", "1050.00", "360.00", "189.00"]


def test_a_reading_at_the_cut_comes_before_degree_days():
    assert quantities(bill([MUSTER], "2024", kwh=10_000, readings={"2024-03-31": 6000})) == [6000, 4000]
    assert quantities(bill([MUSTER], "2024", kwh=10_000, readings={"2024-04-01": 6000})) == [4500, 5500]


def test_degree_days_share_what_is_left_between_two_readings():
    sheets = [MUSTER, successor(MUSTER, "2024-10-01", factor=1)]

    # April to September is 190 ‰ and the rest of the year 360 ‰.
    assert quantities(bill(sheets, "2024", kwh=11_500, readings={"2024-03-31": 6000})) == [6000, 1900, 3600]


def test_a_reading_above_the_last_one_is_refused():
    with pytest.raises(Refusal, match="reading of 2024-12-31 is below"):
        bill([MUSTER], "2024", kwh=5000, readings={"2024-03-31": 6000})


def test_a_network_can_have_its_own_degree_days():
    assert quantities(bill([MUSTER], "2024", kwh=12_000, degree_days=(Decimal(1),) * 12)) == [3000, 9000]


def test_a_utility_can_take_the_vat_rate_of_the_last_day():
    priced = bill([MUSTER], "2024", kwh=10_000, vat_on_last_day=True)

    assert amounts(priced) == ["727.50", "924.00", "101.00"]
    assert [part.percent for part in priced.vat_sums] == [19]


def test_a_change_of_capacity_cuts_the_period_and_unchanged_terms_do_not():
    changes = (terms("2025-01-01", 10), terms("2025-03-01", 10), terms("2025-07-01", 20))

    assert quantities(bill([WAAL], "2025", kwh=0, terms=changes), "base_per_kw") == [10, 20]


def test_a_contract_can_move_to_another_tariff():
    changes = (
        terms("2025-01-01", 10, tariff="old"),
        terms("2025-04-01", 10, tariff="new", options={"mode": "quantity"}),
    )
    moving, tariffs = supply("2025", kwh=10_000, terms=changes), {"old": [WAAL], "new": [example("neuhaus")]}

    assert amounts(price_supply(moving, tariffs)) == ["472.50", "90.00", "31.50", "704.00", "85.50"]
    assert possible_cuts(moving, tariffs) == {day("2025-04-01")}


def test_a_fixed_price_prices_what_the_sheet_does_not():
    priced = bill([GAEUWAERME], "2023", kwh=80_000, agreements=(agreed("fixed", GAEUWAERME, "energy", 110),))

    assert amounts(priced) == ["8800.00", "72.00"]
    assert str(wording.derivation(priced.lines[0])[0]) == "Fixed price, agreed from 2023-01-01."


def test_a_fixed_price_keeps_the_minimum_take():
    priced = bill([GAEUWAERME], "2023", kwh=5000, agreements=(agreed("fixed", GAEUWAERME, "energy", 110),))

    assert amounts(priced) == ["550.00", "330.00", "72.00"]


def test_a_fixed_price_holds_only_on_its_own_days():
    spring = agreed("fixed", WAAL, "energy", 9, start="2025-04-01", end=day("2025-05-31"))

    lines = [
        line for line in bill([WAAL], "2025", kwh=10_000, agreements=(spring,)).lines if line.component == "energy"
    ]

    assert [(line.quantity, str(line.price)) for line in lines] == [(4500, "10.50"), (1200, "9"), (4300, "10.50")]


@pytest.mark.parametrize(("kind", "later"), [("fixed", "9.00"), ("indexed", "9.90")])
def test_only_an_indexed_price_moves_with_the_sheet(kind, later):
    agreement = agreed(kind, WAAL, "energy", "9.00", reference_price=Decimal("10.50"))

    priced = bill([WAAL, successor(WAAL, "2025-07-01", factor="1.1")], "2025", kwh=12_000, agreements=(agreement,))

    assert [str(line.price) for line in priced.lines if line.component == "energy"] == ["9.00", later]


@pytest.mark.parametrize(("key", "off"), [("energy", ["-105.00"]), ("", ["-105.00", "-36.00", "-18.90"])])
def test_a_discount_is_a_line_for_one_price_or_for_each(key, off):
    priced = bill([WAAL], "2025", kwh=10_000, agreements=(agreed("discount", WAAL, key, 10),))

    assert amounts(priced) == ["1050.00", "360.00", "189.00", *off]
    assert str(wording.title(priced.lines[3])) == "Discount on Arbeitspreis"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"basis": "kwh, EUR/MWh, once, net"}, "another unit"),
        ({"component": "steam"}, "“steam”, which the price sheet from 2025-01-01 does not have"),
        ({"kind": AgreementKind.INDEXED}, "no price on the sheet to follow"),
    ],
)
def test_an_agreement_that_no_longer_fits_the_sheet_is_refused(change, cause):
    with pytest.raises(Refusal, match=cause):
        bill([WAAL], "2025", kwh=1, agreements=(replace(agreed("fixed", WAAL, "energy", 9), **change),))
