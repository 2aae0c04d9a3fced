from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, connection, transaction
from lxml import etree

from billing.models import Entry, Letter
from billing.queries.account import balance_of
from billing.services.instalments import book_instalments
from billing.services.payments import book_opening_balance, book_payment, reverse_entry
from billing.services.plans import set_plan
from contracts.models import Mandate
from contracts.services.mandates import end_mandate, suspend_mandate
from core.messages import Refusal
from core.models import Utility
from core.roles import Role
from core.values import replace
from payments.models import Debit, PaymentFile, Refund
from payments.queries.sepa_due import due_by, load_debts
from payments.queries.sepa_items import going_to_be_collected
from payments.services.pauses import end_pause, record_dispute
from payments.services.sepa_booked import confirm_batch, confirm_orders
from payments.services.sepa_files import Payout, collect, fingerprint, mark_sent, pay_out, withdraw_file
from payments.services.sepa_notices import pause_collection, resume_collection, send_debit_notices, use_again
from payments.services.sepa_returns import return_debit, return_refund
from tariffs.sheetfile import example
from tests.support.billing import TODAY, instalments_of, issued_bill, metered_contract, plain_sheet, with_plan
from tests.support.books import assert_books_add_up
from tests.support.contracts import new_contract, new_customer, read
from tests.support.people import new_user
from tests.support.sepa import (
    CREDITOR_ID,
    IBAN,
    OTHER_IBAN,
    START,
    collected,
    debited_contract,
    new_mandate,
    send_letters,
    texts,
)
from tests.support.tariffs import tariff_with

pytestmark = pytest.mark.usefixtures("utility")

JANUARY, FEBRUARY, MARCH = date(2025, 1, 10), date(2025, 2, 10), date(2025, 3, 10)


def refused(text, service, *args, **kwargs):
    with pytest.raises(Refusal) as refusal:
        service(*args, **kwargs)
    assert text in str(refusal.value)


def days_ready(today):
    return [debt.ready and debt.collected_on(today) for debt in load_debts(today=today)]


def to_be_collected(today):
    return list(Entry.objects.filter(going_to_be_collected(today=today)).order_by("pk"))


def came_back(debit, code="AM04", cost="0", day=None):
    day = day or debit.batch.date.replace(day=20)
    return return_debit(debit, day=day, reason_code=code, bank_cost=Decimal(cost), today=day, by=None)


def test_a_collection_writes_and_books_what_is_due():
    tariff = tariff_with(plain_sheet())
    first, second = debited_contract(tariff, "19.99", name="Weiß & Söhne"), debited_contract(tariff, "0.24")
    by_transfer = with_plan(new_contract(tariff, START))

    file = collected(JANUARY)

    assert (file.count, file.total, texts(file, "CtrlSum")) == (2, Decimal("20.23"), ["20.23", "20.23"])
    assert texts(file, "Dbtr/Nm") == ["Weiss + Soehne", "Erika Muster"]
    assert texts(file, "MndtId") == ["M-10001-1", "M-10002-1"]
    assert texts(file, "ReqdColltnDt") + texts(file, "PrvtId/Othr/Id") == ["2025-01-15", CREDITOR_ID]
    assert texts(file, "Ustrd")[0] == "Kunde 10001, Abschlag 01/2025, Vertrag V10001"
    assert texts(file, "EndToEndId") == [debit.end_to_end_id for debit in file.orders.order_by("pk")]
    assert texts(file, "MsgId") + texts(file, "PmtInfId") == [file.message_id, file.batches.get().batch_id]
    assert [balance_of(one.customer) for one in (first, second, by_transfer)] == [0, 0, 100]
    assert first.customer.mandates.get().holder == "Weiß & Söhne"
    assert set(Entry.objects.filter(kind="payment").values_list("date", flat=True)) == {date(2025, 1, 15)}
    assert_books_add_up()


def test_a_collection_and_a_payout_pass_the_german_banks_schemas(samples):
    debited_contract(name="Иван Петров")
    customer = new_customer("Weiß & Söhne")
    book_payment(customer, amount=Decimal(5), day=JANUARY, by=None)
    payout = Payout(customer=customer, amount=Decimal(5), holder=customer.name, iban=IBAN)

    for name, file in (("008.001.08", collected(JANUARY)), ("001.001.09", pay_out([payout], today=JANUARY, by=None))):
        schema = etree.XMLSchema(file=str(samples / "sepa" / f"pain.{name}_GBIC_5.xsd"))
        schema.assertValid(etree.fromstring(bytes(file.document.content)))


def test_debits_due_on_a_weekend_share_mondays_batch_and_good_fridays_waits_until_tuesday():
    for day in (date(2027, 5, 1), date(2027, 5, 2), date(2027, 3, 26)):
        customer = new_customer()
        book_opening_balance(customer, amount=Decimal(10), day=day, by=None)
        new_mandate(customer, today=date(2027, 3, 1))
    send_letters(date(2027, 3, 1))

    easter = collect(until=date(2027, 3, 26), today=date(2027, 3, 22), by=None)
    may = collect(until=date(2027, 5, 2), today=date(2027, 4, 26), by=None)

    assert texts(easter, "ReqdColltnDt") == ["2027-03-30"]
    assert list(may.batches.values_list("date", "count")) == [(date(2027, 5, 3), 2)]


def test_a_late_run_collects_on_the_next_possible_day_and_only_what_is_still_open():
    contract = debited_contract()
    book_instalments(today=JANUARY)
    book_payment(contract.customer, amount=Decimal(30), day=JANUARY, by=None)

    file = collect(until=date(2025, 1, 17), today=date(2025, 1, 17), by=None)

    assert texts(file, "ReqdColltnDt") + texts(file, "InstdAmt") == ["2025-01-20", "70.00"]


def test_nothing_is_collected_twice_too_early_or_other_than_it_was_seen(manager):
    contract = debited_contract()
    book_instalments(today=JANUARY)
    until = date(2025, 1, 15)
    seen = fingerprint(due_by(load_debts(today=JANUARY), until=until, today=JANUARY))
    book_payment(contract.customer, amount=Decimal(1), day=JANUARY, by=None)

    refused("Nothing is left", collect, until=date(2025, 1, 14), today=JANUARY, by=None)
    refused("14 days ahead", collect, until=date(2025, 1, 25), today=JANUARY, by=None)
    refused("has changed", collect, until=until, seen=seen, today=JANUARY, by=None)
    with pytest.raises(PermissionDenied):
        collect(until=until, today=JANUARY, by=manager)
    assert collect(until=until, today=JANUARY, by=None).total == 99
    refused("Nothing is left", collect, until=until, today=JANUARY, by=None)


def at_once(*steps):
    barrier = Barrier(len(steps))

    def run(step):
        barrier.wait()
        try:
            return step()
        except Refusal:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(len(steps)) as pool:
        return [result for result in pool.map(run, steps) if result]


@pytest.mark.django_db(transaction=True)
def test_two_operators_at_once_collect_return_and_pay_out_once():
    tariff = tariff_with(plain_sheet())
    customers = [debited_contract(tariff).customer for _ in range(3)]
    book_instalments(today=JANUARY)
    operators = [new_user(f"{name}@example.org", Role.OPERATOR) for name in ("anna", "bert")]

    def by_both(service, *args, **kwargs):
        return at_once(*(lambda by=by: service(*args, **kwargs, by=by) for by in operators))

    (file,) = by_both(collect, until=date(2025, 1, 15), today=JANUARY)
    assert (file.count, Debit.objects.count(), Entry.objects.filter(kind="payment").count()) == (3, 3, 3)

    debit = customers[0].debits.get()
    day = date(2025, 1, 20)
    assert len(by_both(return_debit, debit, day=day, reason_code="AM04", bank_cost=Decimal(3), today=day)) == 1

    book_payment(customers[1], amount=Decimal(40), day=date(2025, 1, 20), by=None)
    payout = Payout(customer=customers[1], amount=Decimal(40), holder="E", iban=IBAN)
    assert len(by_both(pay_out, [payout], today=date(2025, 1, 20))) == 1
    assert [balance_of(customer) for customer in customers] == [103, 0, 0]
    assert_books_add_up()


def test_a_withdrawn_file_reopens_its_items_for_the_next_one():
    contract = debited_contract()
    file = collected(JANUARY)

    withdraw_file(file, reason="Falscher Tag", today=JANUARY, by=None)

    assert instalments_of(contract)[0].open_amount == 100
    assert Mandate.objects.get().used_date is None
    assert Entry.objects.get(kind="reversal").date == date(2025, 1, 15)
    refused("already been withdrawn", withdraw_file, file, reason="x", today=JANUARY, by=None)
    refused("was withdrawn", confirm_batch, file.batches.get(), day=JANUARY, by=None)
    refused("was withdrawn", came_back, file.orders.get())
    assert collected(JANUARY).total == 100
    assert_books_add_up()


def test_a_sent_file_is_withdrawn_only_if_the_bank_rejected_it_and_never_once_it_is_booked():
    debited_contract()
    file = mark_sent(collected(JANUARY), today=JANUARY, by=None)
    refused("has been sent", withdraw_file, file, reason="x", today=JANUARY, by=None)
    withdraw_file(file, reason="Abgelehnt", was_rejected=True, today=JANUARY, by=None)
    file = collected(JANUARY)

    assert confirm_orders(list(file.orders), day=date(2025, 1, 15), by=None) == 1
    assert confirm_batch(file.batches.get(), day=date(2025, 1, 16), by=None) == 0

    assert (PaymentFile.objects.get(pk=file.pk).state, file.orders.get().booked_date) == ("sent", date(2025, 1, 15))
    refused("has acted", withdraw_file, file, reason="x", was_rejected=True, today=JANUARY, by=None)


def test_a_bill_announces_its_own_debit_and_its_instalments_once_it_has_gone_out():
    contract = metered_contract(tariff_with(plain_sheet()), instalments=12)
    new_mandate(contract.customer)
    bill = issued_bill(contract)
    book_instalments(today=date(2026, 2, 5))
    assert (bill.due_date, days_ready(date(2026, 2, 5))) == (date(2026, 2, 9), [None, None])

    send_letters(TODAY)

    assert send_debit_notices(today=date(2026, 2, 5), by=None) == 0
    file = collect(until=date(2026, 2, 16), today=date(2026, 2, 5), by=None)
    assert texts(file, "ReqdColltnDt") == ["2026-02-09", "2026-02-16"]
    assert texts(file, "InstdAmt") == ["1332.80", "111.00"]


@pytest.mark.parametrize(("by_mail", "day"), [(False, date(2026, 2, 20)), (True, date(2026, 2, 16))])
def test_a_bill_that_goes_out_late_is_collected_two_weeks_after_it_arrives(by_mail, day):
    contract = metered_contract(tariff_with(plain_sheet()), instalments=0)
    new_mandate(contract.customer)
    issued_bill(contract)

    send_letters(date(2026, 2, 2), by_mail=by_mail)

    assert days_ready(date(2026, 2, 5)) == [day]


@pytest.mark.parametrize(
    ("notice_days", "posted", "day"),
    [(14, 10, date(2025, 2, 27)), (14, 20, date(2025, 3, 6)), (5, 10, date(2025, 2, 18))],
)
def test_a_later_mandate_gets_one_letter_and_waits_for_its_days_of_notice(notice_days, posted, day):
    contract = with_plan(new_contract(tariff_with(plain_sheet()), START))
    book_instalments(today=FEBRUARY)

    new_mandate(contract.customer, today=FEBRUARY, notice_days=notice_days)

    assert days_ready(FEBRUARY) == [None, None]
    send_letters(date(2025, 2, posted))
    book_instalments(today=MARCH)
    assert days_ready(FEBRUARY) == [day, day, date(2025, 3, 17)]
    assert (send_debit_notices(today=MARCH, by=None), Letter.objects.count()) == (0, 1)


def test_a_higher_instalment_waits_for_its_notice_and_a_lower_one_does_not():
    tariff = tariff_with(plain_sheet())
    for amount in (120, 80):
        terms = {"valid_from": date(2025, 2, 1), "per_year": 12, "amount": Decimal(amount)}
        set_plan(debited_contract(tariff), **terms, today=date(2025, 1, 2), by=None)
    collected(JANUARY)
    book_instalments(today=FEBRUARY)

    assert days_ready(FEBRUARY) == [None, date(2025, 2, 17)]
    send_letters(date(2025, 1, 3))
    assert texts(collected(FEBRUARY), "InstdAmt") == ["120.00", "80.00"]


def test_a_new_account_ends_the_old_mandate_and_is_announced_anew():
    contract = debited_contract()
    book_instalments(today=JANUARY)

    new_mandate(contract.customer, today=JANUARY, iban="de02 1001 0010 0006 8201 01")

    assert list(Mandate.objects.values_list("reference", "iban", "state")) == [
        ("M-10001-2", OTHER_IBAN, "active"),
        ("M-10001-1", IBAN, "ended"),
    ]
    assert days_ready(JANUARY) == [None]


def test_a_contracts_own_mandate_goes_first_and_is_never_stood_in_for_while_suspended():
    contract = debited_contract()
    own = new_mandate(contract.customer, contract=contract, iban=OTHER_IBAN, is_taken_over=True)
    assert texts(collected(JANUARY), "DbtrAcct/Id/IBAN") == [OTHER_IBAN]
    book_instalments(today=FEBRUARY)

    suspend_mandate(own, reason="Rückfrage", today=FEBRUARY, by=None)
    assert to_be_collected(FEBRUARY) == []

    end_mandate(own, reason="Widerruf", today=FEBRUARY, by=None)
    assert texts(collected(FEBRUARY), "DbtrAcct/Id/IBAN") == [IBAN]
    refused("has ended", use_again, own, reason="x", today=FEBRUARY, by=None)


def test_a_mandate_lapses_36_months_after_its_last_debit():
    contract = debited_contract(signed_date=date(2019, 5, 1), earlier_use_date=date(2022, 1, 14))
    book_instalments(today=JANUARY)
    assert (len(to_be_collected(date(2025, 1, 14))), to_be_collected(date(2025, 1, 15))) == (1, [])
    refused("Nothing is left", collected, JANUARY)

    mandate = new_mandate(contract.customer, signed_date=date(2022, 1, 15), is_taken_over=True)
    collected(JANUARY)

    mandate.refresh_from_db()
    assert mandate.last_day == date(2028, 1, 15)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"iban": "DE89370400440532013001"}, "keine gültige IBAN"),
        ({"iban": "TR330006100519786457841326"}, "SEPA-Raum"),
        ({"iban": "CH9300762011623852957"}, "BIC"),
        ({"reference": "Müller"}, "Umlaute"),
        ({"reference": "/M1"}, "Umlaute"),
        ({"reference": "m-10001-1"}, "Referenz"),
        ({"signed_date": date(2025, 1, 2)}, "future"),
        ({"signed_date": date(2021, 12, 31)}, "lapsed"),
        ({"earlier_use_date": date(2024, 1, 1)}, "between the signature"),
        ({"iban": IBAN}, "already been recorded"),
    ],
)
def test_a_faulty_mandate_is_refused_and_leaves_the_old_one_in_use(fields, cause):
    old = new_mandate(new_customer())

    refused(cause, new_mandate, old.customer, **{"iban": OTHER_IBAN} | fields)

    assert Mandate.objects.get().state == "active"


def test_what_was_signed_and_sent_cannot_be_changed():
    debited_contract()
    collected(JANUARY)
    for model, change in ((Mandate, {"iban": OTHER_IBAN}), (Debit, {"amount": 1}), (PaymentFile, {"total": 1})):
        with pytest.raises(DatabaseError), transaction.atomic():
            model.objects.update(**change)


def test_a_new_creditor_identifier_is_an_amendment_until_a_debit_under_it_is_booked():
    debited_contract()
    Utility.objects.update(creditor_id="DE79ZZZ01234567890")

    file = collected(JANUARY)
    confirm_batch(file.batches.get(), day=date(2025, 1, 15), by=None)

    assert texts(file, "OrgnlCdtrSchmeId/Id/PrvtId/Othr/Id") == [CREDITOR_ID]
    assert texts(file, "OrgnlCdtrSchmeId/Nm") == texts(collected(FEBRUARY), "AmdmntInd") == []


def test_a_new_name_of_the_utility_is_an_amendment_of_the_name_that_the_bank_saw_last():
    Utility.objects.update(name="Gemeindewärme")
    debited_contract()
    Utility.objects.update(name="Wärme GmbH")

    file = collected(JANUARY)
    confirm_batch(file.batches.get(), day=date(2025, 1, 15), by=None)
    Utility.objects.update(name="Gemeindewärme")

    assert (texts(file, "OrgnlCdtrSchmeId/Nm"), texts(file, "Cdtr/Nm")) == (["Gemeindewaerme"], ["Waerme GmbH"])
    assert (texts(file, "AmdmntInd"), texts(file, "OrgnlCdtrSchmeId/Id")) == (["true"], [])
    assert texts(collected(FEBRUARY), "OrgnlCdtrSchmeId/Nm") == ["Waerme GmbH"]


def test_a_returned_debit_reopens_its_item_with_the_banks_cost_and_is_not_collected_again():
    contract = debited_contract()

    debit = came_back(collected(JANUARY).orders.get(), cost="4.50")

    assert (balance_of(contract.customer), debit.costs.concerns) == (Decimal("104.50"), instalments_of(contract)[0])
    assert (debit.mandate.state, Letter.objects.get().kind) == ("active", "debit_notice")
    assert (to_be_collected(FEBRUARY), send_debit_notices(today=FEBRUARY, by=None)) == ([], 0)
    assert texts(collected(FEBRUARY), "Ustrd") == ["Kunde 10001, Abschlag 02/2025, Vertrag V10001"]
    refused("already come back", came_back, debit)
    assert_books_add_up()


@pytest.mark.parametrize(("year", "charged"), [(2016, "3.00"), (2017, "4.50")])
def test_the_sheets_flat_fee_takes_the_place_of_the_banks_cost_while_the_sheet_holds(year, charged):
    sheet = replace(example("moersenheim"), valid_to=date(2016, 9, 30), heat_valid_to=None)
    contract = new_contract(tariff_with(sheet), date(2016, 1, 1))
    new_mandate(with_plan(contract, valid_from=date(year, 1, 1)).customer, today=date(2016, 1, 1), is_taken_over=True)

    debit = came_back(collected(date(year, 1, 10)).orders.get(), cost="4.50")

    assert (debit.costs.amount, debit.costs.kind) == (Decimal(charged), "costs")


@pytest.mark.parametrize(
    ("code", "state", "owed"),
    [
        ("ac04", "suspended", 103),
        ("MD01", "suspended", 100),
        ("MD06", "active", 103),
        ("AM05", "active", 100),
        ("XY99", "active", 103),
        ("", "active", 103),
    ],
)
def test_the_reason_decides_on_the_mandate_and_the_cost(code, state, owed):
    customer = debited_contract().customer

    came_back(collected(JANUARY).orders.get(), code, cost="3.00")

    assert (Mandate.objects.get().state, balance_of(customer)) == (state, owed)


def test_a_second_return_in_a_row_suspends_the_mandate():
    debited_contract()
    came_back(collected(JANUARY).orders.get())

    assert came_back(collected(FEBRUARY).orders.get()).mandate.state == "suspended"


def test_a_debit_that_comes_back_after_the_bill_leaves_the_bill_standing():
    contract = debited_contract(start=date(2025, 12, 1))
    debit = collected(date(2025, 12, 10)).orders.get()
    read(contract, date(2025, 12, 31), 1000)
    bill = issued_bill(contract, today=date(2026, 1, 5))

    came_back(debit, day=date(2026, 1, 8))

    assert (bill.gross, bill.deducted, balance_of(contract.customer)) == (Decimal("130.90"), 100, Decimal("130.90"))
    assert to_be_collected(date(2026, 1, 8)) == [bill.entries.get()]
    assert_books_add_up()


def test_a_returned_item_is_collected_again_with_its_costs_only_after_a_new_notice():
    debited_contract()
    debit = came_back(collected(JANUARY).orders.get(), cost="3.00")

    resume_collection(debit.item, today=date(2025, 1, 21), by=None)

    assert days_ready(date(2025, 1, 21)) == [None, None]
    refused("already", resume_collection, debit.item, today=date(2025, 1, 21), by=None)
    send_letters(date(2025, 1, 21))
    file = collect(until=date(2025, 2, 7), today=date(2025, 2, 3), by=None)
    assert texts(file, "ReqdColltnDt") + texts(file, "InstdAmt") == ["2025-02-07", "100.00", "3.00"]


def test_a_paused_item_is_left_out():
    contract = debited_contract()
    book_instalments(today=FEBRUARY)
    january, february = instalments_of(contract)

    pause_collection(january, reason="Zahlt bar", by=None)

    assert to_be_collected(FEBRUARY) == [february] == [collected(FEBRUARY).orders.get().item]


def test_a_disputed_item_is_left_out_and_announced_anew_afterwards():
    contract = debited_contract()
    book_instalments(today=JANUARY)
    (item,) = instalments_of(contract)

    dispute = record_dispute(contract.customer, debts=[item], reason="Zu hoch", today=JANUARY, by=None)

    refused("Nothing is left", collected, JANUARY)
    refused("End that first", resume_collection, item, today=JANUARY, by=None)
    end_pause(dispute, outcome="Geklärt", today=FEBRUARY, by=None)
    assert (days_ready(FEBRUARY), send_debit_notices(today=FEBRUARY, by=None)) == ([None], 1)
    send_letters(FEBRUARY)
    assert days_ready(FEBRUARY) == [date(2025, 2, 27)]


def test_a_debit_that_was_reversed_by_hand_is_not_collected_again_and_can_still_be_returned():
    contract = debited_contract()
    debit = collected(JANUARY).orders.get()

    reverse_entry(debit.entry, day=date(2025, 1, 20), reason="Kam zurück", by=None)

    assert to_be_collected(FEBRUARY) == []
    came_back(debit, cost="3.00")
    assert balance_of(contract.customer) == 103


def in_credit(amount=50):
    customer = new_customer("Jörg Weiß")
    book_payment(customer, amount=Decimal(amount), day=JANUARY, by=None)
    return Payout(customer=customer, amount=Decimal(amount), holder=customer.name, iban="DE89 3704 0044 0532 0130 00")


def test_a_payout_is_booked_and_can_be_withdrawn_or_come_back():
    payout = in_credit()

    file = pay_out([payout], today=date(2025, 1, 11), by=None)

    assert texts(file, "Cdtr/Nm") + texts(file, "CdtrAcct/Id/IBAN") == ["Joerg Weiss", IBAN]
    assert texts(file, "ReqdExctnDt/Dt") + texts(file, "InstdAmt") == ["2025-01-13", "50.00"]
    assert balance_of(payout.customer) == 0
    withdraw_file(file, reason="Falsches Konto", today=date(2025, 1, 11), by=None)
    assert balance_of(payout.customer) == -50
    refund = pay_out([payout], today=date(2025, 1, 13), by=None).orders.get()
    return_refund(refund, day=date(2025, 1, 15), reason_code="AC04", by=None)
    assert balance_of(payout.customer) == -50
    assert_books_add_up()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"amount": Decimal("50.01")}, "no credit of 50.01"),
        ({"amount": Decimal("0.001")}, "whole cents"),
        ({"iban": "DE89370400440532013001"}, "IBAN for Joerg Weiss"),
        ({"iban": "CH9300762011623852957"}, "BIC"),
        ({"holder": " "}, "holder is missing"),
    ],
)
def test_a_faulty_payout_is_refused_and_books_nothing(fields, cause):
    payout = in_credit()

    refused(cause, pay_out, [replace(payout, **fields)], today=JANUARY, by=None)

    assert (Refund.objects.count(), balance_of(payout.customer)) == (0, -50)


def test_a_credit_is_not_paid_out_while_a_debit_is_on_its_way():
    customer = debited_contract().customer
    mark_sent(collected(JANUARY), today=JANUARY, by=None)
    book_payment(customer, amount=Decimal(100), day=JANUARY, by=None)
    payouts = [Payout(customer=customer, amount=Decimal(100), holder="E", iban=IBAN)]

    refused("not been collected yet", pay_out, payouts, today=date(2025, 1, 15), by=None)

    assert pay_out(payouts, today=date(2025, 1, 16), by=None).total == 100
