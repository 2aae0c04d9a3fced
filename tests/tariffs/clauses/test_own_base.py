"""Contracts with a base price and base index values of their own."""

from datetime import date
from decimal import Decimal

import pytest

from core.messages import Refusal
from core.values import from_document, replace, to_document
from tariffs.clauses import with_charged
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.heat import price_supply
from tariffs.pricing.own_base import OWN_BASE_STEPS
from tariffs.sheetfile import example
from tests.support.clauses import change, series, written
from tests.support.pricing import supply

MUSTER = example("muster")
OTHERS = {"L": "2024-Q2 5100", "I": "2024 107.8", "W": "2023-10" + " 140" * 12}
CHANGE = change(MUSTER, "2025-01-01", G=series("G", "2023-10" + " 125" * 12, base_year=2021), **OTHERS)
NEXT = written(MUSTER, CHANGE)
AGREEMENT = Agreement(
    kind=AgreementKind.OWN_BASE,
    start=date(2024, 7, 1),
    component="energy",
    value=Decimal("110.00"),
    basis=MUSTER.component("energy").basis,
    base_values={"G0": Decimal(120), "W": Decimal(130)},
)


def energy_lines(sheets=(MUSTER, NEXT), period="2024-07-01..2025-06-30", **changes):
    priced = price_supply(supply(period, kwh=10_000, agreements=(replace(AGREEMENT, **changes),)), {"": sheets})
    return [line for line in priced.lines if line.component == "energy"]


def test_the_base_price_holds_until_the_clause_moves_it_with_the_sheets_rounding():
    before, after = energy_lines()

    # 0.6 × 1.041 = 0.624 and 0.4 × 1.076 = 0.430, each cut to three places; 110 × 1.054 = 115.94.
    assert (before.price, after.price) == (Decimal("110.00"), Decimal("115.94"))
    assert str(after.steps[0].worded(OWN_BASE_STEPS)) == "G is 125; the contract's base value G₀ is 120."
    assert str(after.steps[2].worded(OWN_BASE_STEPS)).endswith("base price 110.00 becomes 115.94.")


@pytest.mark.parametrize(("signed_on", "expected"), [(None, "110.00"), (date(2024, 11, 1), "115.94")])
def test_only_changes_after_the_signing_count(signed_on, expected):
    (line,) = energy_lines(period="2025-01-01..2025-12-31", start=date(2025, 1, 1), signed_on=signed_on)

    assert str(line.price) == expected


def test_what_management_waives_is_waived_in_proportion():
    less = with_charged(CHANGE, {"energy-0": Decimal("111.52")})

    # The sheet is entitled to 92.40 × (0.762 + 0.579) = 123.91; 115.94 × 111.52 ÷ 123.91 = 104.347.
    assert energy_lines((MUSTER, written(MUSTER, less)))[1].price == Decimal("104.35")


def test_an_awaited_clause_holds_back_the_contracts_price_too():
    with pytest.raises(Refusal, match="not known yet"):
        energy_lines((MUSTER, written(MUSTER, change(MUSTER, "2025-01-01", **OTHERS))))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"base_values": {"G0": Decimal(120)}}, "base value for W₀"),
        ({"base_values": {"L0": Decimal(1)}}, "has no base value L0"),
        ({"base_values": {"G0": Decimal(0)}}, "above zero"),
        ({"base_years": {"G0": 2015}}, "on base 2015 = 100, but the clause now uses 2021 = 100"),
        ({"component": "co2", "basis": MUSTER.component("co2").basis}, "needs a fixed-base clause"),
    ],
)
def test_base_values_that_do_not_fit_the_clause_are_refused(changes, cause):
    with pytest.raises(Refusal, match=cause):
        energy_lines(**changes)


def test_a_sheet_that_does_not_record_its_values_cannot_price_an_older_contract():
    with pytest.raises(Refusal, match="does not record the value of G"):
        energy_lines(signed_on=date(2023, 5, 1))


def test_an_agreement_survives_being_stored_in_a_bill():
    assert from_document(Agreement, to_document(AGREEMENT)) == AGREEMENT
