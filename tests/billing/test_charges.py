from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from billing.calculation.charges import TypedLine, fees_of
from billing.models import Bill, Charge, Goodwill
from billing.queries.account import balance_of
from billing.queries.charges import stranded_charges
from billing.queries.verification import faults
from billing.services.charges import bill_charges, charge_fee, charge_free_text, defer_charge, withdraw_charge
from billing.services.corrections import cancel_bill
from billing.services.goodwill import approve_goodwill, grant_goodwill
from core.messages import Refusal
from core.services.approval import Decision
from core.values import replace
from core.vat import VatClass
from tariffs.pricing.sheet import Kind, Purpose
from tariffs.sheetfile import example, read_sheet
from tests.support.billing import TODAY, YEAR, issued_bill, metered_contract, plain_sheet
from tests.support.contracts import new_contract, new_customer
from tests.support.tariffs import tariff_with

DAY = date(2025, 6, 2)


@pytest.fixture
def contract(utility):
    """Its heat costs 1,332.80 € in 2025, and it has the fees of `waal`."""
    plain, waal = plain_sheet(), example("waal")
    fees = tuple(one for one in waal.components if one.kind is Kind.FEE)
    sheet = replace(plain, components=plain.components + fees, options=(waal.option("hours"),))
    return metered_contract(tariff_with(sheet))


def fee(contract, purpose=Purpose.EXTRA_BILL, **options):
    return charge_fee(contract, purpose=purpose, day=DAY, today=DAY, by=None, **options)


def goodwill(contract, amount, *, today=DAY, by=None, **fields):
    fields = {"label": "Kulanz", "date": DAY, "reason": "Ausfall"} | fields
    credit = Goodwill(customer=contract.customer, contract=contract, amount=Decimal(amount), **fields)
    return grant_goodwill(credit, today=today, by=by)


def test_the_next_heat_bill_takes_fees_each_with_its_own_vat_and_no_withdrawn_one(contract):
    fee(contract, Purpose.INTERRUPTION), fee(contract, Purpose.RESTORATION)
    withdraw_charge(fee(contract), reason="Irrtum", by=None)

    bill = issued_bill(contract)

    # 90 € without VAT; 1,120 € + 85 € at 19 %.
    assert [(part.net, part.vat) for part in bill.statement.vat_sums] == [(90, 0), (1_205, Decimal("228.95"))]
    with pytest.raises(Refusal, match="already taken"):
        withdraw_charge(bill.charges.first(), reason="Zu spät", by=None)


@pytest.mark.parametrize(("hours", "gross"), [("0.5", 70), ("2.5", 175)])
def test_hourly_work_has_its_minimum(contract, hours, gross):
    assert fee(contract, Purpose.FAILED_VISIT, figures={"hours": hours}).gross == gross


def test_a_fee_that_the_sheet_lacks_is_not_charged(contract):
    assert (fee(contract, Purpose.METER_TEST), Charge.objects.count()) == (None, 0)


def test_a_meter_test_is_charged_at_its_cost_on_a_bill_of_its_own(utility):
    contract = new_contract(tariff_with(example("neuhaus")), YEAR.start, options={"mode": "quantity"})

    bill = fee(contract, Purpose.METER_TEST, figures={"test_cost": "200"}, on_its_own=True).bill

    assert (bill.kind, bill.net, balance_of(contract.customer), list(faults())) == (Bill.Kind.FEES, 200, 238, [])


def test_a_fee_comes_with_its_surcharge_and_asks_only_for_its_own_figures():
    sheet = read_sheet(
        b"""
format: 1
name: Zuschlag
valid_from: 2025-01-01
options:
  - {key: hours, label: Stunden, kind: number, unit: h}
  - {key: km, label: Strecke, kind: number, unit: km}
components:
  - {key: work, label: Arbeit, kind: fee, charged_on: hours, unit: EUR, vat: standard, price: 60}
  - {key: drive, label: Fahrt, kind: fee, charged_on: km, unit: EUR, vat: standard, price: 1}
  - {key: overhead, label: Gemeinkosten, kind: fee, of: work, unit: "%", vat: standard, price: 10}
"""
    )

    assert [([one.key for one in fee.components], [one.key for one in fee.options]) for fee in fees_of(sheet)] == [
        (["work", "overhead"], ["hours"]),
        (["drive"], ["km"]),
    ]


def test_the_charges_of_a_cancelled_bill_of_their_own_wait_for_a_decision(contract):
    charge = fee(contract)
    cancel_bill(bill_charges([charge], today=DAY, by=None), reason="Irrtum", today=DAY, by=None)

    bill = issued_bill(contract)

    assert (bill.gross, list(stranded_charges())) == (Decimal("1332.80"), [charge])
    cancel_bill(bill, reason="Gebühr fehlt", today=TODAY, by=None)
    defer_charge(charge, by=None)
    assert (issued_bill(contract).gross, list(stranded_charges())) == (Decimal("1344.70"), [])


def test_a_charge_after_the_final_bill_is_stranded(contract):
    contract.end_date = YEAR.end
    contract.save()
    fee(contract)
    assert list(stranded_charges()) == []
    issued_bill(contract)

    late = fee(contract)

    assert list(stranded_charges()) == [late]
    with pytest.raises(Refusal, match="No further heat bill"):
        defer_charge(late, by=None)


def test_a_free_text_invoice_has_quantities_and_vat_classes(utility):
    lines = [
        TypedLine(label="Montage", quantity=Decimal("2.5"), unit="h", price=Decimal(58), vat_class=VatClass.STANDARD),
        TypedLine(label="Holz", quantity=Decimal(3), price=Decimal("33.335"), vat_class=VatClass.REDUCED),
        TypedLine(label="Schadenersatz", price=Decimal(40), vat_class=VatClass.NONE),
    ]

    bill = charge_free_text(new_customer(), lines=lines, day=DAY, note="Ihr Auftrag", today=DAY, by=None).bill

    assert [(part.net, part.vat) for part in bill.statement.vat_sums] == [
        (40, 0),
        (Decimal("100.01"), 7),
        (145, Decimal("27.55")),
    ]
    assert (bill.kind, bill.statement.note, list(faults())) == (Bill.Kind.FREE_TEXT, "Ihr Auftrag", [])


@pytest.mark.parametrize(("quantity", "price"), [(1, -5), (-1, 5), (-1, -5), (0, 5)])
def test_a_free_text_line_is_no_way_round_the_approval_of_credits(utility, quantity, price):
    line = TypedLine(label="Nachlass", quantity=Decimal(quantity), price=Decimal(price), vat_class=VatClass.HEAT)

    with pytest.raises(Refusal, match="Line 1: The quantity must be above zero"):
        charge_free_text(new_customer(), lines=[line], day=DAY, today=DAY, by=None)


def test_goodwill_lowers_the_next_bill_by_exactly_its_gross_amount(contract):
    goodwill(contract, 50)

    assert issued_bill(contract).gross == Decimal("1282.80")


def test_goodwill_takes_the_vat_rate_of_the_day_that_it_is_for(contract):
    bill = goodwill(contract, "10.70", date=date(2023, 5, 1), on_its_own=True).bill

    assert (bill.net, bill.vat, balance_of(contract.customer)) == (-10, Decimal("-0.70"), Decimal("-10.70"))


def test_goodwill_in_small_steps_counts_together_for_twelve_months(contract):
    steps = [(30, DAY), (20, DAY), ("0.01", date(2026, 6, 1)), (50, date(2026, 6, 2))]

    granted = [goodwill(contract, amount, today=today) for amount, today in steps]

    assert [type(one) for one in granted] == [Charge, Charge, Goodwill, Charge]


def test_goodwill_beyond_the_limit_is_credited_only_once_management_has_approved(contract, operator, manager):
    request = goodwill(contract, "50.01", on_its_own=True, by=operator)
    decision = Decision(revision=request.revision)

    with pytest.raises(PermissionDenied):
        approve_goodwill(request, decision=decision, today=DAY, by=operator)
    assert Charge.objects.count() == 0
    approve_goodwill(request, decision=decision, today=DAY, by=manager)
    with pytest.raises(Refusal, match="has been approved"):
        approve_goodwill(request, decision=decision, today=DAY, by=manager)
    assert balance_of(contract.customer) == Decimal("-50.01")
    assert isinstance(goodwill(contract, 50), Charge)
