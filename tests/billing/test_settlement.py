from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, IntegrityError

from billing.models import Allocation, Entry
from billing.queries.account import balance_of, open_items
from billing.queries.verification import faults
from billing.services.corrections import cancel_bill, correct_bills
from billing.services.instalments import book_instalments
from billing.services.payments import book_payment, book_refund, reverse_entry
from contracts.models import Rhythm
from contracts.services.contracts import save_contract
from core.messages import Refusal
from core.periods import Period, month_of
from core.values import replace
from tariffs.sheetfile import example
from tests.support.billing import (
    TODAY,
    YEAR,
    instalments_of,
    issued_bill,
    metered_contract,
    pay,
    plain_sheet,
    with_plan,
)
from tests.support.contracts import new_contract, new_customer, read
from tests.support.tariffs import approved, tariff_with


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


@pytest.fixture
def contract(tariff):
    """Its bill for 2025 is 1,332.80 €, and twelve instalments of 100 € are booked."""
    contract = with_plan(metered_contract(tariff, instalments=12))
    book_instalments(today=date(2025, 12, 20))
    return contract


def opened(customer):
    return [(entry.kind, entry.open_amount) for entry in open_items(customer)]


def debt(customer, kind, amount, due, **fields):
    return Entry.objects.create(customer=customer, kind=kind, date=due, due_date=due, amount=Decimal(amount), **fields)


def test_twelve_instalments_are_deducted_each_with_its_own_net_and_vat(contract):
    for instalment in instalments_of(contract):
        pay(instalment)

    bill = issued_bill(contract)

    (deducted,) = bill.statement.advance_sums
    assert (deducted.net, deducted.vat, bill.amount_due) == (Decimal("1008.36"), Decimal("191.64"), Decimal("132.80"))
    assert opened(contract.customer) == [("bill", Decimal("132.80"))]


def test_an_instalment_paid_at_seven_per_cent_is_deducted_at_seven(tariff, utility):
    utility.vat_on_last_day = True
    utility.save()
    year = Period(date(2024, 1, 1), date(2024, 12, 31))
    contract = with_plan(metered_contract(tariff, kwh=8_800, period=year), 107)
    book_instalments(today=date(2024, 1, 10))
    pay(instalments_of(contract)[0])

    bill = issued_bill(contract, year, today=date(2025, 1, 20))

    (advance,) = bill.statement.advances
    assert (bill.net, bill.vat, advance.net, advance.vat, bill.amount_due) == (1_000, 190, 100, 7, 1_083)


def test_unpaid_instalments_are_replaced_but_their_costs_stay_and_late_money_goes_to_the_bill(contract):
    *paid, part, unpaid = instalments_of(contract)
    for instalment in paid:
        pay(instalment)
    pay(part, 40)
    debt(contract.customer, "costs", "1.25", date(2025, 12, 30), concerns=unpaid)

    bill = issued_bill(contract)
    pay(unpaid, day=date(2026, 1, 25))

    assert (bill.deducted, bill.statement.replaced) == (1_040, 160)
    assert opened(contract.customer) == [("costs", Decimal("1.25")), ("bill", Decimal("192.80"))]


def test_a_debit_that_comes_back_after_the_bill_is_open_again_beside_it(contract):
    *_, last = (pay(instalment) for instalment in instalments_of(contract))
    bill = issued_bill(contract)

    reverse_entry(last, day=TODAY, reason="Rücklastschrift", by=None)

    assert opened(contract.customer) == [("instalment", 100), ("bill", Decimal("132.80"))]
    (corrected,) = correct_bills([bill], reason="Probe", today=TODAY, by=None)
    assert (corrected.deducted, opened(contract.customer)) == (1_100, [("bill", Decimal("232.80"))])


def test_a_cancellation_frees_deducted_instalments_and_revives_no_replaced_ones(contract):
    for instalment in instalments_of(contract)[:5]:
        pay(instalment)

    cancel_bill(issued_bill(contract), reason="Falscher Zeitraum", today=TODAY, by=None)

    assert opened(contract.customer) == []
    again = issued_bill(contract)
    assert (again.deducted, again.statement.replaced, balance_of(contract.customer)) == (500, 0, Decimal("832.80"))
    assert list(faults()) == []


def test_a_credit_is_set_off_against_the_next_instalment_and_the_rest_can_be_refunded(tariff):
    contract = with_plan(metered_contract(tariff), 150)
    book_instalments(today=date(2025, 12, 20))
    for instalment in instalments_of(contract):
        pay(instalment)
    assert issued_bill(contract).amount_due == Decimal("-467.20")

    book_instalments(today=TODAY)

    assert opened(contract.customer) == [("bill", Decimal("-317.20"))]
    with pytest.raises(Refusal, match=r"only 317\.20"):
        book_refund(contract.customer, amount=Decimal("317.21"), day=TODAY, by=None)
    book_refund(contract.customer, amount=Decimal("317.20"), day=TODAY, by=None)
    assert opened(contract.customer) == []


def test_the_bill_announces_next_years_plan_at_the_latest_prices(tariff):
    approved(tariff, plain_sheet(date(2026, 1, 1), cents="12.00"))
    contract = metered_contract(tariff)

    plan = issued_bill(contract).statement.plan
    book_instalments(today=date(2026, 3, 1))

    # (1,200 € + 120 €) × 1.19 = 1,570.80 €, in eleven parts of 142.80 €.
    assert (plan.yearly_cost, plan.amount, len(plan.schedule.first_year)) == (Decimal("1570.80"), 143, 11)
    # Both fifteenths are Sundays.
    assert [(one.due_date, one.amount) for one in instalments_of(contract)] == [
        (date(2026, 2, 16), 143),
        (date(2026, 3, 16), 143),
    ]


def test_booking_twice_books_once_and_a_newer_plan_takes_over(tariff):
    contract = with_plan(new_contract(tariff, YEAR.start), 100)
    with_plan(contract, 120, valid_from=date(2025, 3, 1))

    assert [book_instalments(today=date(2025, 4, 1)), book_instalments(today=date(2025, 4, 1))] == [4, 0]
    assert [one.amount for one in instalments_of(contract)] == [100, 100, 120, 120]


def test_a_final_bill_takes_the_instalments_paid_after_a_move_that_was_reported_late(contract):
    for instalment in instalments_of(contract):
        pay(instalment)
    contract.end_date = date(2025, 9, 30)
    save_contract(contract, by=None)
    read(contract, contract.end_date, 6_000)

    bill = issued_bill(contract)

    assert (bill.gross, bill.deducted, bill.statement.plan) == (Decimal("821.10"), 1_200, None)


def test_an_unnamed_payment_goes_to_costs_then_interest_then_the_oldest_debt(utility):
    customer = new_customer()
    debt(customer, "opening", 50, date(2025, 3, 1))
    older = debt(customer, "opening", 100, date(2025, 2, 1))
    debt(customer, "interest", "0.41", date(2025, 4, 1), concerns=older)
    debt(customer, "costs", 10, date(2025, 4, 1), concerns=older)

    book_payment(customer, amount=Decimal(100), day=date(2025, 5, 1), by=None)

    assert opened(customer) == [("opening", Decimal("10.41")), ("opening", 50)]


@pytest.mark.parametrize("amount", ["0", "-5", "10.005"])
def test_a_payment_is_above_zero_and_in_whole_cents(utility, amount):
    with pytest.raises(Refusal, match="whole cents"):
        book_payment(new_customer(), amount=Decimal(amount), day=TODAY, by=None)


def test_postgresql_refuses_to_allocate_too_much_or_to_a_stranger(transactional_db, utility):
    customer = new_customer()
    owed, paid = debt(customer, "opening", 50, TODAY), debt(customer, "payment", -80, TODAY)

    with pytest.raises(IntegrityError, match="no_more_allocated_than_booked"):
        Allocation.objects.create(debit=owed, credit=paid, amount=51, date=TODAY)
    with pytest.raises(DatabaseError, match="of one customer"):
        Allocation.objects.create(debit=debt(new_customer(), "opening", 5, TODAY), credit=paid, amount=5, date=TODAY)


def test_twelve_monthly_bills_settle_the_minimum_take_at_the_years_end(utility):
    contract = new_contract(tariff_with(example("gaeuwaerme")), date(2023, 1, 1), rhythm=Rhythm.MONTHLY)
    bills = []
    for month in range(1, 13):
        period = month_of(date(2023, month, 1))
        read(contract, period.end, 5_200 if month == 12 else 400 * month)
        bills.append(issued_bill(contract, period, today=date(2024, 1, 20)))

    # The annual bill: 768.61 € for 5,200 kWh, 413.87 € for the shortfall, and 72 €.
    lines = sum(len(bill.statement.lines) for bill in bills)
    assert abs(sum(bill.net for bill in bills) - Decimal("1254.48")) <= lines * Decimal("0.005")
    assert [any(line.is_shortfall for line in bill.statement.lines) for bill in bills] == [False] * 11 + [True]
    assert list(faults()) == []


def test_the_demand_price_goes_by_the_years_highest_peak(utility):
    options = {"mode": "demand", "station": "customer"}
    sheet = example("neuhaus")
    tariff = tariff_with(replace(sheet, clauses=tuple(replace(clause, months=()) for clause in sheet.clauses)))
    contract = new_contract(tariff, YEAR.start, options=options)
    half = Period(YEAR.start, date(2025, 6, 30))
    read(contract, half.end, 0, peak_kw=Decimal(10))
    first = issued_bill(contract, half)
    read(contract, YEAR.end, 0, peak_kw=Decimal(20))

    second = issued_bill(contract)

    assert first.net + second.net == 20 * 44 + 12 * Decimal("9.50")
