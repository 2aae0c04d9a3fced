from datetime import date
from decimal import Decimal

import pytest

from billing.calculation.difference import changes_between
from billing.models import Bill, BilledPeriod
from billing.queries.account import balance_of, open_items
from billing.queries.verification import faults
from billing.services.corrections import cancel_bill, correct_bills, preview_correction
from billing.services.rechecks import bills_to_correct_with, recheck_bills
from contracts.models import Reading
from contracts.services.contracts import save_contract, set_terms
from contracts.services.supply_points import note_change
from core.messages import Refusal, from_json
from core.periods import Period
from tests.support.billing import TODAY, YEAR, issued_bill, metered_contract, pay, plain_sheet
from tests.support.contracts import new_contract, new_customer, read
from tests.support.tariffs import approved, tariff_with


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def outdated():
    recheck_bills(today=TODAY)
    claims = BilledPeriod.objects.exclude(outdated=None).select_related("bill")
    return {claim.bill: str(from_json(claim.outdated)) for claim in claims}


def reread(contract, day, value):
    Reading.objects.filter(date=day).update(state=Reading.State.REJECTED)
    read(contract, day, value)
    note_change(contract.supply_point_id)


def test_a_cancellation_mirrors_the_bill_to_the_cent(tariff):
    bill = issued_bill(metered_contract(tariff, kwh=74_925))

    cancellation = cancel_bill(bill, reason="Falscher Kunde", today=TODAY, by=None)

    assert (bill.net, bill.vat) == (Decimal("7612.50"), Decimal("1446.38"))
    assert (cancellation.net, cancellation.vat) == (Decimal("-7612.50"), Decimal("-1446.38"))
    assert (list(open_items(bill.customer)), list(faults())) == ([], [])
    for twice, cause in ((bill, "already been cancelled"), (cancellation, "cannot be cancelled")):
        with pytest.raises(Refusal, match=cause):
            cancel_bill(twice, reason="Noch einmal", today=TODAY, by=None)


def test_a_corrected_reading_leads_to_a_new_bill_with_the_payment_carried_over(tariff):
    contract = metered_contract(tariff)
    bill = issued_bill(contract)
    pay(bill.entries.get())
    assert outdated() == {}

    reread(contract, YEAR.end, 11_000)

    assert "It charges 10,000 kWh; the readings now give 11,000 kWh" in outdated()[bill]
    (corrected,) = correct_bills([bill], reason="Ablesefehler", today=TODAY, by=None)
    assert (corrected.corrects, corrected.number, outdated()) == (bill, "2026-00003", {})
    assert [(one.bill, one.open_amount) for one in open_items(bill.customer)] == [(corrected, 119)]
    changes = changes_between(bill.statement, corrected.statement)
    assert [(str(change.label), change.difference) for change in changes] == [("Arbeitspreis", 100), ("VAT", 19)]


def test_a_preview_of_a_correction_leaves_no_trace(tariff, operator):
    contract = metered_contract(tariff)
    bill = issued_bill(contract)
    reread(contract, YEAR.end, 9_000)

    (shown,) = preview_correction([bill], today=TODAY, by=operator)

    assert (shown.net, list(Bill.objects.all()), list(faults())) == (1_020, [bill], [])


def test_an_estimate_that_was_too_high_never_lands_on_the_next_tenant(tariff):
    old = metered_contract(tariff, period=Period(date(2024, 1, 1), date(2024, 12, 31)), end_date=date(2025, 3, 31))
    new = new_contract(tariff, date(2025, 4, 1), supply_point=old.supply_point, customer=new_customer("Neu"))
    final = issued_bill(old, may_estimate=True)
    assert final.kwh == 4_500

    read(new, YEAR.end, 14_000)

    with pytest.raises(Refusal, match=f"Bill {final.number} rests on a reading"):
        issued_bill(new, may_estimate=True)
    assert list(outdated()) == [final]
    (corrected,) = correct_bills([final], reason="Schätzung zu hoch", today=TODAY, by=None)
    assert (corrected.kwh, issued_bill(new).kwh) == (1_800, 2_200)


def test_an_estimate_that_nothing_disproves_is_where_the_next_bill_starts(tariff):
    contract = metered_contract(tariff, period=Period(date(2023, 1, 1), date(2023, 12, 31)))
    issued_bill(contract, Period(date(2024, 1, 1), date(2024, 12, 31)), may_estimate=True)
    read(contract, YEAR.end, 27_000)

    assert (issued_bill(contract).kwh, outdated()) == (7_000, {})


def test_bills_that_share_a_reading_are_corrected_together(tariff):
    contract = metered_contract(tariff)
    read(contract, date(2025, 6, 30), 6_000)
    first, second = issued_bill(contract, Period(YEAR.start, date(2025, 6, 30))), issued_bill(contract)
    reread(contract, date(2025, 6, 30), 5_000)

    with pytest.raises(Refusal, match=f"Bill {second.number} rests on"):
        correct_bills([first], reason="Ablesefehler", today=TODAY, by=None)
    together = bills_to_correct_with(first, today=TODAY)

    assert (Bill.objects.count(), together) == (2, [first, second])
    assert [bill.kwh for bill in correct_bills(together, reason="Ablesefehler", today=TODAY, by=None)] == [5_000, 5_000]


def test_a_superseded_sheet_lists_the_bills_to_correct_and_a_later_one_does_not(tariff):
    bill = issued_bill(metered_contract(tariff))
    approved(tariff, plain_sheet(date(2026, 1, 1), cents="12.00"))
    set_terms(bill.contract, valid_from=date(2026, 1, 1), tariff=tariff, capacity_kw=Decimal(9), by=None)
    assert outdated() == {}

    approved(tariff, plain_sheet(cents="9.00"))

    assert "prices or the contract's terms" in outdated()[bill]


def test_a_move_reported_after_the_bill_keeps_the_new_tenant_waiting_for_the_correction(tariff):
    old = metered_contract(tariff)
    bill = issued_bill(old)
    old.end_date = date(2025, 9, 30)
    save_contract(old, by=None)
    read(old, old.end_date, 6_000)
    new = new_contract(tariff, date(2025, 10, 1), supply_point=old.supply_point, customer=new_customer("Neu"))

    with pytest.raises(Refusal, match="of another contract"):
        issued_bill(new)
    assert "days have changed" in outdated()[bill]
    correct_bills([bill], reason="Auszug", today=TODAY, by=None)
    issued_bill(new)

    assert (balance_of(old.customer), balance_of(new.customer)) == (Decimal("821.10"), Decimal("511.70"))
