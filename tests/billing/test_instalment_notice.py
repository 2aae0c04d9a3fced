from datetime import date
from decimal import Decimal

import pytest

from billing.models import Letter
from billing.services.letters import document_of
from billing.services.plans import adjust_plans, set_plan, start_plan, stop_plan
from contracts.models import SupplyPoint
from tests.support.billing import plain_sheet, with_plan
from tests.support.contracts import new_contract
from tests.support.pdfs import page_texts
from tests.support.tariffs import approved, tariff_with

TODAY = date(2024, 1, 5)


@pytest.fixture
def contract(utility):
    contract = new_contract(tariff_with(plain_sheet()), date(2024, 1, 1))
    SupplyPoint.objects.update(expected_kwh=10_000)
    return contract


def notice():
    return " ".join(page_texts(bytes(document_of(Letter.objects.get(kind="instalment_notice")).content)))


def test_the_notice_is_an_invoice_with_every_date_at_its_own_vat_rate(contract):
    row = set_plan(
        contract, valid_from=date(2024, 2, 1), per_year=11, amount=Decimal(107), reason="<b>&", today=TODAY, by=None
    )

    text = notice()

    assert "15.03.2024 100,00 € 7 % 7,00 € 107,00 € 15.04.2024 89,92 € 19 % 17,08 € 107,00 €" in text
    # 15 December is a Sunday. 2 × 100 € + 9 × 89.92 €.
    assert "16.12.2024 89,92 € 19 % 17,08 € 107,00 € Zusammen 1.009,28 € 167,72 € 1.177,00 €" in text
    for needed in (row.number, "123/456/78901", "Erika Muster", "vom 01.01.2024 bis 31.12.2024", "<b>&"):
        assert needed in text
    assert Letter.objects.get().due_date == date(2024, 2, 15)


def test_the_notice_shows_the_calculation_and_no_date_after_the_contracts_end(contract):
    contract.end_date = date(2024, 8, 31)
    contract.save()
    start_plan(contract, today=date(2024, 5, 1), by=None)

    text = notice()

    assert "10.000 kWh × 10,00 ct/kWh = 1.000,00 €" in text
    assert "10,00 €/Monat × 12 Monate = 120,00 €" in text
    assert "1.332,80 €" in text
    assert "Zusammen 305,04 € 57,96 € 363,00 €" in text


def test_the_notice_of_a_price_change_shows_the_percentage(contract):
    with_plan(contract)
    version = approved(contract.terms.get().tariff, plain_sheet(date(2024, 7, 1), cents="12.00"))
    adjust_plans(version, today=TODAY, by=None)

    assert "100,00 € × 1.570,80 € ÷ 1.332,80 €" in notice()


def test_a_plan_that_is_taken_over_sends_no_notice_but_its_end_does(contract):
    set_plan(contract, valid_from=TODAY, per_year=12, amount=Decimal(90), is_taken_over=True, today=TODAY, by=None)
    stop_plan(contract, valid_from=date(2024, 3, 1), today=TODAY, by=None)

    assert "Ab dem 01.03.2024 verlangen wir für diesen Vertrag keine Abschläge" in notice()
