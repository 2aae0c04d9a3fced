from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import InternalError, ProgrammingError, connection, transaction
from hypothesis import given
from hypothesis import strategies as st

from billing.models import Entry
from billing.queries.account import balance_of
from billing.services.corrections import correct_bills
from billing.services.instalments import book_instalments
from billing.services.payments import book_opening_balance, book_payment, book_refund
from core.messages import Refusal
from payments.models import Assignment, BankTransaction, StatementFile
from payments.queries.statements import key_of, matches_for, waiting_transactions
from payments.services.statement_decisions import accept_suggestion, book_parts, set_aside, undo_assignment
from payments.statements.actions import Part
from payments.statements.references import Kind, mentions
from tests.support.billing import TODAY, instalments_of, issued_bill, metered_contract, plain_sheet, with_plan
from tests.support.contracts import new_contract, new_customer
from tests.support.files import zipped
from tests.support.statements import DAY, Line, camt, imported, mt940, sparkasse_csv
from tests.support.tariffs import tariff_with

IBAN = "DE89370400440532013000"
JANUARY = date(2026, 1, 1)


def clear_keys(text, kind):
    return [one.key for one in mentions(text) if one.is_clear(kind)]


@pytest.mark.parametrize(
    "text",
    [
        *("2026-00017", "RE2026-00017", "Re.Nr. 2026/17", "Rechnung 202600017", "RG 2026 0017", "2026 - 00017"),
        *("2026-OOO17", "Jahresrechnung 2025 2026-00017 vom 20.01.2026", "rechnungsnr.2026_017", "R2026.00017,danke"),
    ],
)
def test_a_bill_number_is_found_as_people_type_it(text):
    assert "2026-17" in clear_keys(text, Kind.BILL)


@pytest.mark.parametrize("text", ["Kd-Nr. 10001", "KDNR10001", "Kundennummer: 10 001", "K 010001", "Kunde 1OOO1 Mai"])
def test_a_customer_number_is_found_as_people_type_it(text):
    assert "10001" in clear_keys(text, Kind.CUSTOMER)


@pytest.mark.parametrize("text", ["V10001", "v-10001", "Abschlag V 10001", "Vertrag 10001", "Vertragsnr.10001/Mai"])
def test_a_contract_number_is_found_as_people_type_it(text):
    assert "V10001" in clear_keys(text, Kind.CONTRACT)


@pytest.mark.parametrize("text", ["Abschlag 2026-03", "Rechnung vom 2026-01-20", "Rechnung 2025/2026", "10.001,00 EUR"])
def test_months_dates_and_amounts_are_no_numbers(text):
    assert not {"2026-3", "2026-1", "2025-2026", "10001"} & {one.key for one in mentions(text)}


@given(st.text(max_size=60), st.integers(1, 99_999), st.text(max_size=60))
def test_a_whole_bill_number_is_found_in_any_text(before, serial, after):
    assert f"2026-{serial}" in clear_keys(f"{before}; 2026-{serial:05} ;{after}", Kind.BILL)


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


@pytest.fixture
def bill(tariff):
    """2026-00001 over 1,332.80 €, to Erika Muster, customer 10001 with contract V10001."""
    return issued_bill(metered_contract(tariff))


@pytest.fixture
def other_bill(bill, tariff):
    """2026-00002 over 737.80 €, to Hans Müller, customer 10002."""
    return issued_bill(metered_contract(tariff, 5_000, customer=new_customer("Hans Müller")))


def open_of(bill):
    return bill.entries.get(kind=Entry.Kind.BILL).open_amount


def suggestions_for(row):
    return matches_for([row.reported])[0].suggestions


def accept(row, place=0):
    accept_suggestion(row, key=key_of(suggestions_for(row)[place]), today=DAY, by=None)


def test_part_payments_and_an_overpayment_are_booked_on_the_named_bill(bill, other_bill):
    imported(
        camt(
            Line("300", "RE 2026/00001", "MUSTER, ERIKA"),
            Line("32.80", "10001", "E. Muster"),
            Line("800", "Kd-Nr 10002", "HANS MUELLER"),
        )
    )

    assert (open_of(bill), open_of(other_bill), balance_of(other_bill.customer)) == (1000, 0, Decimal("-62.20"))
    assert not waiting_transactions()


def test_somebody_else_may_pay_a_bill_in_full(bill):
    imported(mt940(Line("1332.80", "2026-00001", "Jobcenter")))

    assert open_of(bill) == 0


@pytest.mark.parametrize(
    "line",
    [
        Line("1332.80", "Rechnung 2026-00001", "Hans Müller"),
        Line("100", "Rechnung 2026-00001", "Jobcenter"),
        Line("1332.80", "Miete 10001 Berlin", "Jobcenter"),
        Line("1332.80", "Fernwärme", "Erika Muster"),
        Line("1000", "2026-00001 und 2026-00002", "Hausverwaltung"),
        Line("1332.80", "2026-00001", "Erika Muster", reason="AC04"),
    ],
    ids=["another customer", "nothing bears it out", "a bare number", "a name", "no sum of both", "a return"],
)
def test_nothing_is_booked_on_a_guess_but_it_is_suggested(bill, other_bill, line):
    imported(camt(line))

    assert not Entry.objects.filter(kind=Entry.Kind.PAYMENT)
    assert "Erika Muster (10001)" in [str(one.title) for one in suggestions_for(waiting_transactions().get())]


def test_the_payer_is_suggested_before_the_customer_whose_number_was_typed(bill, other_bill):
    imported(camt(Line("50", "Kunde 10001", "Hans Müller")))

    titles = [str(one.title) for one in suggestions_for(waiting_transactions().get())]
    assert titles == ["Hans Müller (10002)", "Erika Muster (10001)"]


def test_one_transfer_pays_the_bills_of_two_customers(bill, other_bill):
    imported(camt(Line("2070.60", "2026-00001, 2026-00002", "Hausverwaltung")))

    assert (balance_of(bill.customer), balance_of(other_bill.customer)) == (0, 0)


def test_one_transfer_pays_the_named_contracts_before_an_older_debt(bill, tariff):
    first, second = (with_plan(new_contract(tariff, JANUARY, customer=bill.customer), amount) for amount in (60, 40))
    book_instalments(today=date(2026, 1, 2))
    book_opening_balance(bill.customer, amount=Decimal(500), day=date(2025, 1, 1), by=None)

    imported(camt(Line("100", "Abschlag V 10002 + V10003", "Erika Muster")))

    assert [instalments_of(one)[0].open_amount for one in (first, second)] == [0, 0]
    assert balance_of(bill.customer) == Decimal("1832.80")


def test_money_for_a_corrected_bill_goes_to_its_successor(bill):
    book_opening_balance(bill.customer, amount=Decimal(500), day=date(2025, 1, 1), by=None)
    (corrected,) = correct_bills([bill], reason="Ablesefehler", today=TODAY, by=None)

    imported(camt(Line("1332.80", "2026-00001", "Erika Muster")))

    assert (open_of(corrected), balance_of(bill.customer)) == (0, 500)


def test_two_equal_credits_without_an_id_stay_two_however_often_they_are_imported(bill):
    line = Line("85", "Kunde 10001", "Erika Muster", IBAN)

    files = [imported(content) for content in (sparkasse_csv(line, line), sparkasse_csv(line, line), mt940(line, line))]

    assert files[1:] == [None, None]
    assert open_of(bill) == Decimal("1332.80") - 170
    file = imported(camt(line, line, line))
    assert (file.new, file.known, open_of(bill)) == (1, 2, Decimal("1332.80") - 255)


DETAILS = [Line("100", "2026-00001", "Erika Muster", IBAN), Line("50", "2026-00002", "Hans Müller")]
WHOLE, SPLIT = camt(Line("150")), camt(Line("150", details=DETAILS), kind="054")


@pytest.mark.parametrize(
    "files",
    [[SPLIT, WHOLE, SPLIT], [WHOLE, SPLIT, WHOLE], [zipped({"a": WHOLE, "b": SPLIT}), SPLIT]],
    ids=["details first", "sum first", "together"],
)
def test_a_batch_of_150_with_details_of_100_and_50_is_two_payments(bill, other_bill, files):
    for content in files:
        imported(content)

    assert sorted(Entry.objects.filter(kind=Entry.Kind.PAYMENT).values_list("amount", flat=True)) == [-100, -50]
    assert not waiting_transactions()


def test_a_possible_duplicate_is_kept_but_not_booked(bill):
    imported(camt(Line("85", "Kunde 10001 Mai", "Erika Muster", IBAN)))
    imported(mt940(Line("85", "Mai Kunde 10001", "Erika Muster", IBAN)))

    assert waiting_transactions().get().may_be_known
    assert open_of(bill) == Decimal("1332.80") - 85


def test_a_payment_that_was_entered_by_hand_is_linked_once_and_not_booked_again(bill):
    book_payment(bill.customer, amount=Decimal(85), day=DAY + timedelta(days=3), by=None)
    line = Line("85", "Kunde 10001", "Erika Muster")
    imported(camt(line, line))
    first, second = waiting_transactions()

    accept(first)
    assert (first.assignments.get().outcome, open_of(bill)) == ("by_hand", Decimal("1247.80"))
    accept(second)
    assert (second.assignments.get().outcome, open_of(bill)) == ("booked", Decimal("1162.80"))
    undo_assignment(first.assignments.get(), today=DAY, by=None)
    assert open_of(bill) == Decimal("1162.80")


def test_a_payment_from_before_the_opening_balance_waits(bill):
    book_opening_balance(bill.customer, amount=Decimal(500), day=DAY + timedelta(days=1), by=None)

    imported(camt(Line("85", "Kunde 10001", "Erika Muster")))

    assert "opening balance" in str(matches_for([waiting_transactions().get().reported])[0].doubt)


def test_money_that_went_out_is_set_aside_unless_it_could_be_a_refund(utility):
    customer = new_customer()
    book_payment(customer, amount=Decimal(100), day=JANUARY, by=None)
    book_refund(customer, amount=Decimal(30), day=DAY, by=None)

    imported(camt(Line("-900", "Hackschnitzel", "Forst GmbH"), *(Line(-one, "", "Erika Muster") for one in (30, 70))))
    for row in waiting_transactions():
        accept(row)

    assert list(Assignment.objects.values_list("outcome", flat=True)) == ["aside", "by_hand", "booked"]
    assert balance_of(customer) == 0


def test_an_iban_is_suggested_once_it_has_been_booked_and_forgotten_when_that_is_undone(bill):
    imported(camt(Line("10", "Oma", "Paula Enkel", IBAN), Line("20", "Oma", "Paula Enkel", IBAN)))
    first, second = waiting_transactions()
    assert not suggestions_for(second)

    book_parts(first, parts=[Part(bill.customer_id, Decimal(10))], today=DAY, by=None)
    assert [str(one) for one in suggestions_for(second)[0].grounds] == ["The IBAN is known."]

    undo_assignment(first.assignments.get(), today=DAY, by=None)
    assert not suggestions_for(second)
    assert (open_of(bill), waiting_transactions().count()) == (Decimal("1332.80"), 2)


def test_a_decision_is_refused_if_it_does_not_add_up_is_stale_or_comes_twice(bill, other_bill):
    imported(camt(Line("100", "Wärme", "Erika Muster")))
    row, hundred = waiting_transactions().get(), Decimal(100)
    foreign = Part(bill.customer_id, hundred, named=(other_bill.entries.get().pk,))
    negative = [Part(bill.customer_id, hundred + 1), Part(bill.customer_id, Decimal(-1))]

    for parts, cause in (([Part(bill.customer_id, Decimal(99))], "add up"), ([foreign], "own"), (negative, "above")):
        with pytest.raises(Refusal, match=cause):
            book_parts(row, parts=parts, today=DAY, by=None)
    with pytest.raises(Refusal, match="have changed"):
        accept_suggestion(row, key="old", today=DAY, by=None)
    set_aside(row, today=DAY, by=None)
    with pytest.raises(Refusal, match="already been dealt with"):
        accept(row)


def test_another_account_is_asked_about_once(utility):
    with pytest.raises(Refusal, match=IBAN):
        imported(camt(Line("1", "a"), account=IBAN))
    assert not StatementFile.objects.exists()

    imported(camt(Line("1", "a"), account=IBAN), vouched_for=[IBAN])

    assert imported(camt(Line("2", "b"), account=IBAN)).new == 1
    assert imported(camt(Line("2", "b"))).new == 1


def test_francs_future_bookings_and_management_are_refused(manager):
    with pytest.raises(Refusal, match="CHF"):
        imported(camt(Line("1", "a"), currency="CHF"))
    with pytest.raises(Refusal, match="still to come"):
        imported(camt(Line("1", "a")), today=JANUARY)
    with pytest.raises(PermissionDenied):
        imported(camt(Line("1", "a")), by=manager)


def test_the_database_keeps_what_the_bank_reported(utility):
    imported(camt(Line("-1", "a")))

    for change in (
        lambda: BankTransaction.objects.update(amount=2),
        lambda: Assignment.objects.update(outcome="booked"),
        lambda: Assignment.objects.all().delete(),
        lambda: StatementFile.objects.update(name="b"),
    ):
        with pytest.raises((InternalError, ProgrammingError), match="pgtrigger"), transaction.atomic():
            change()


@pytest.mark.django_db(transaction=True)
def test_two_operators_who_import_one_file_at_once_book_it_once(bill):
    def run(_):
        try:
            return imported(camt(Line("85", "Kunde 10001", "Erika Muster")))
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, range(2))).count(None) == 1
    assert open_of(bill) == Decimal("1247.80")
