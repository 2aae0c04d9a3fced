"""The utility's own debits and refunds on a statement. Erika and Hans each had 100 € collected on 15 January."""

from datetime import date
from decimal import Decimal

import pytest

from billing.models import Entry
from billing.queries.account import balance_of
from billing.services.payments import book_payment
from core.messages import Refusal
from payments.models import Assignment, Debit, PaymentFile, Refund
from payments.queries.statements import key_of, matches_for, waiting_transactions
from payments.services.sepa_files import Payout, pay_out, withdraw_file
from payments.services.sepa_returns import return_debit
from payments.services.statement_decisions import accept_suggestion, undo_assignment
from tests.support.billing import plain_sheet
from tests.support.contracts import new_customer
from tests.support.sepa import IBAN, OTHER_IBAN, collected, debited_contract
from tests.support.statements import FORMATS, Line, camt, imported, mt940
from tests.support.tariffs import tariff_with

DUE, LATER = date(2025, 1, 15), date(2025, 1, 17)


@pytest.fixture
def debit(utility):
    tariff = tariff_with(plain_sheet())
    erika = debited_contract(tariff).customer
    debited_contract(tariff, name="Hans Müller", iban=OTHER_IBAN)
    collected(date(2025, 1, 8))
    return erika.debits.get()


def line_of(debit, amount="100", day=DUE, **changes):
    fields = {"end_to_end_id": debit.end_to_end_id, "mandate": debit.mandate.reference} | changes
    return Line(amount, debit.text, debit.customer.name, debit.mandate.iban, day, **fields)


def confirmed():
    return Debit.objects.exclude(booked_date=None).count()


def payments():
    return Entry.objects.filter(kind=Entry.Kind.PAYMENT).count()


def accept_first():
    row = waiting_transactions().first()
    accept_suggestion(row, key=key_of(matches_for([row.reported])[0].suggestions[0]), today=LATER, by=None)
    return row.assignments.get()


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize("changes", [{}, {"end_to_end_id": ""}], ids=["by its id", "by its mandate"])
def test_a_debit_is_confirmed_and_not_booked_again(debit, write, changes):
    imported(write(line_of(debit, **changes)))

    assert (confirmed(), payments(), balance_of(debit.customer)) == (1, 2, 0)
    assert PaymentFile.objects.get().state == PaymentFile.State.SENT


def test_a_batch_is_confirmed_by_its_id_and_its_details_add_nothing(debit):
    imported(mt940(Line("200", day=DUE, batch_id=debit.batch.file.message_id)))
    details = [line_of(one) for one in Debit.objects.all()]

    assert imported(camt(Line("200", day=DUE, details=details), kind="054")) is None
    imported(camt(*details, kind="054"))
    assert (confirmed(), payments(), waiting_transactions().count()) == (2, 2, 0)


def test_a_batch_without_its_id_is_suggested_and_can_be_undone(debit):
    imported(camt(Line("200", day=DUE)))
    assert confirmed() == 0

    assignment = accept_first()
    assert confirmed() == 2

    undo_assignment(assignment, today=LATER, by=None)
    assert (confirmed(), payments()) == (0, 2)


def test_a_debit_that_shows_only_its_purpose_is_not_taken_for_a_transfer(debit):
    imported(camt(line_of(debit, end_to_end_id="", mandate="")))

    assert (accept_first().outcome, payments()) == ("confirmed", 2)


@pytest.mark.parametrize("day", [DUE, LATER])
def test_a_debit_that_the_bank_collected_twice_waits(debit, day):
    imported(camt(line_of(debit), line_of(debit, day=day)))

    assert (waiting_transactions().count(), payments()) == (1, 2)
    assert (accept_first().outcome, balance_of(debit.customer)) == ("booked", -100)


def test_a_debit_of_a_withdrawn_file_can_be_booked_as_a_payment(debit):
    withdraw_file(debit.batch.file, reason="Irrtum", today=DUE, by=None)
    imported(camt(line_of(debit)))
    assert balance_of(debit.customer) == 100

    accept_first()

    assert balance_of(debit.customer) == 0


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize("changes", [{}, {"end_to_end_id": ""}], ids=["by its id", "by its mandate"])
def test_a_return_reopens_the_item_and_charges_the_banks_cost_once(debit, write, changes):
    line = line_of(debit, "-103", LATER, reason="MS03", original="100.00", **changes)

    imported(write(line))
    imported(camt(line, kind="054"))

    debit.refresh_from_db()
    assert (debit.returned_date, debit.bank_cost, balance_of(debit.customer)) == (LATER, 3, 103)
    with pytest.raises(Refusal, match="cannot be undone"):
        undo_assignment(Assignment.objects.get(), today=LATER, by=None)


def test_a_transfer_later_in_the_same_file_settles_what_the_return_opened(debit):
    transfer = Line("103", f"Kunde {debit.customer.number}", "Erika Muster", day=date(2025, 1, 24))

    imported(camt(transfer, line_of(debit, "-103", LATER, reason="AC04")))

    debit.refresh_from_db()
    assert not debit.customer.entries.exclude(open_amount=0)
    assert debit.mandate.state == "suspended"


def test_an_objection_that_fits_two_instalments_waits(debit):
    collected(date(2025, 2, 8))

    imported(camt(line_of(debit, "-103", date(2025, 2, 20), reason="MD06", end_to_end_id="")))

    assert len(matches_for([waiting_transactions().get().reported])[0].suggestions) == 2
    assert not Debit.objects.exclude(returned_date=None)


def test_a_return_that_was_entered_by_hand_is_not_booked_again(debit):
    return_debit(debit, day=LATER, reason_code="AM04", bank_cost=Decimal(3), today=LATER, by=None)

    imported(camt(line_of(debit, "-103", LATER, reason="AM04")))

    assert (balance_of(debit.customer), waiting_transactions().count()) == (103, 0)


def test_a_refund_is_confirmed_and_its_return_gives_the_credit_back(utility):
    customer = new_customer()
    book_payment(customer, amount=Decimal(40), day=date(2025, 1, 2), by=None)
    pay_out([Payout(customer=customer, amount=Decimal(40), holder=customer.name, iban=IBAN)], today=DUE, by=None)
    own = Refund.objects.get().end_to_end_id

    imported(camt(Line("-40", day=DUE, end_to_end_id=own)))
    assert (Refund.objects.get().booked_date, balance_of(customer)) == (DUE, 0)

    imported(camt(Line("40", day=LATER, end_to_end_id=own, reason="AC04")))
    assert (Refund.objects.get().returned_date, balance_of(customer)) == (LATER, -40)
