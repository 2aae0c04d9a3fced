from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError

from billing.calculation.charges import TypedLine, free_lines
from billing.calculation.statement import Advance, Inputs, Purpose, Statement, Work
from billing.drafts import Draft
from billing.models import Bill, Entry
from billing.services.charges import charge_free_text
from billing.services.corrections import cancel_bill, correct_bills
from billing.services.instalments import book_instalments
from billing.services.issuing import issue_bills
from billing.services.ledger import reverse, settle_accounts, settle_named
from billing.services.payments import book_opening_balance, book_payment, book_refund, reverse_entry, write_off
from core.messages import Refusal
from core.periods import Period
from core.vat import STATUTORY_VAT, VatClass, VatSum
from payments.books.journal import Booked, Ledger, Sale, post_entry
from payments.models import JournalLine
from payments.queries.reports import vat_by_period
from payments.services.journal import keep_journal
from tariffs.pricing.lines import total
from tests.support.billing import TODAY, instalments_of, issued_bill, metered_contract, pay, plain_sheet, with_plan
from tests.support.books import assert_ledger_agrees
from tests.support.contracts import new_customer
from tests.support.datev import trial_balance
from tests.support.tariffs import tariff_with

DEBTOR = 10001
FEBRUARY, MARCH = date(2026, 2, 3), date(2026, 3, 3)


@pytest.fixture
def contract(utility):
    """Its bill for 2025 is 1,120.00 € + 212.80 € VAT. Each of twelve instalments is 100.00 € + 19.00 € VAT."""
    contract = with_plan(metered_contract(tariff_with(plain_sheet()), instalments=12), 119)
    book_instalments(today=date(2025, 12, 20))
    return contract


def vat_by_month():
    keep_journal()
    (table,) = vat_by_period(Period(date(2025, 1, 1), date(2026, 12, 31)), per="month")
    owed = {}
    for row in table.rows:
        owed[f"{row[0]:%Y-%m}"] = owed.get(f"{row[0]:%Y-%m}", 0) + row[-1]
    return {month: str(amount) for month, amount in owed.items() if amount}


def ledger():
    assert_ledger_agrees()
    return {account: str(balance) for account, balance in trial_balance().items()}


def line(price, vat_class=VatClass.STANDARD, **fields):
    return TypedLine(label="Arbeit", price=Decimal(price), vat_class=vat_class, **fields)


def connection_bill(customer, prices, work, *, today, **fields):
    priced = total(free_lines([line(price) for price in prices], day=today, vat=STATUTORY_VAT))
    statement = Statement(lines=priced.lines, vat_sums=priced.vat_sums, work=work, **fields.pop("statement", {}))
    draft = Draft(
        kind=Bill.Kind.CONNECTION,
        customer=customer,
        period=Period(today, today),
        statement=statement,
        inputs=Inputs(given_lines=priced.lines),
        **fields,
    )
    return issue_bills([draft], today=today, by=None)[0]


def test_an_instalment_bears_vat_when_it_is_received_and_is_no_revenue(contract):
    assert ledger() == {}

    pay(instalments_of(contract)[0], day=date(2025, 3, 2))

    assert vat_by_month() == {"2025-03": "19.00"}
    assert ledger() == {1360: "119.00", 1718: "-100.00", 1776: "-19.00"}


def test_the_bill_releases_the_advances_so_that_their_vat_is_owed_once(contract):
    first, second, *_ = instalments_of(contract)
    pay(first)
    pay(second, "59.50")
    issued_bill(contract)

    assert vat_by_month() == {"2025-01": "19.00", "2025-02": "9.50", "2026-01": "184.30"}
    assert ledger() == {1360: "178.50", DEBTOR: "1154.30", 8400: "-1120.00", 1776: "-212.80"}


def test_part_payments_leave_no_cent_on_the_advances(contract):
    # Each holds 0.48 € of VAT on its own, but the bill deducts 9.00 € with 1.44 €, and 10.00 € with 1.60 €.
    for month, amount in enumerate(("3.00", "3.00", "3.00", "0.50", "0.50"), start=1):
        pay(instalments_of(contract)[0], amount, day=date(2025, month, 20))
        keep_journal()
    issued_bill(contract)

    assert ledger() == {1360: "10.00", DEBTOR: "1322.80", 8400: "-1120.00", 1776: "-212.80"}


def test_a_debit_that_comes_back_takes_its_vat_back_in_that_month(contract):
    payment = pay(instalments_of(contract)[0])
    keep_journal()
    reverse_entry(payment, day=date(2025, 2, 2), reason="Rücklastschrift", by=None)

    assert vat_by_month() == {"2025-01": "19.00", "2025-02": "-19.00"}
    assert ledger() == {}


@pytest.mark.parametrize("is_kept_at_each_step", [True, False])
def test_a_debit_that_comes_back_after_the_bill_changes_no_vat_until_the_bill_is_cancelled(
    contract, is_kept_at_each_step
):
    payment = pay(instalments_of(contract)[0])
    bill = issued_bill(contract)
    reverse_entry(payment, day=FEBRUARY, reason="Rücklastschrift", by=None)
    if is_kept_at_each_step:
        assert ledger() == {DEBTOR: "1332.80", 8400: "-1120.00", 1776: "-212.80"}
    cancel_bill(bill, reason="Irrtum", today=MARCH, by=None)

    assert vat_by_month() == {"2025-01": "19.00", "2026-01": "193.80", "2026-03": "-212.80"}
    assert ledger() == {}


def test_a_correction_leaves_the_advances_released_once(contract):
    pay(instalments_of(contract)[0])
    correct_bills([issued_bill(contract)], reason="Irrtum", today=FEBRUARY, by=None)

    assert vat_by_month() == {"2025-01": "19.00", "2026-01": "193.80"}
    assert ledger() == {1360: "119.00", DEBTOR: "1213.80", 8400: "-1120.00", 1776: "-212.80"}


def test_a_credit_that_is_set_off_against_an_instalment_is_an_advance_received(contract):
    book_opening_balance(contract.customer, amount=Decimal("-119.00"), day=date(2025, 4, 1), by=None)

    assert vat_by_month() == {"2025-04": "19.00"}
    assert ledger() == {9008: "119.00", 1718: "-100.00", 1776: "-19.00"}


def test_a_debit_that_is_booked_ahead_is_received_on_its_own_day(contract):
    day, customer = date(2025, 2, 3), contract.customer
    debit = Entry.objects.create(customer=customer, kind=Entry.Kind.PAYMENT, date=day, due_date=day, amount=-119)
    settle_named([debit.pk], [instalments_of(contract)[0].pk], day=date(2025, 1, 29))

    assert vat_by_month() == {"2025-02": "19.00"}


def test_a_write_off_corrects_the_vat_of_each_rate_and_its_reversal_undoes_that(utility):
    customer = new_customer()
    lines = [line(100), line(100, VatClass.REDUCED)]
    debt = charge_free_text(customer, lines=lines, day=TODAY, today=TODAY, by=None).bill.entries.get()
    pay(debt, "221.48")
    waiver = write_off(debt, day=MARCH, reason="Rest", by=None)

    # 4.52 € is 2 % of the bill: 2.00 € + 0.38 € and 2.00 € + 0.14 €.
    revenue = {1360: "221.48", 8400: "-100.00", 8300: "-100.00"}
    assert ledger() == revenue | {2406: "2.00", 2401: "2.00", 1776: "-18.62", 1771: "-6.86"}
    assert vat_by_month() == {"2026-01": "26.00", "2026-03": "-0.52"}

    reverse_entry(waiver, day=MARCH, reason="Zahlt doch", by=None)

    assert ledger() == revenue | {DEBTOR: "4.52", 1776: "-19.00", 1771: "-7.00"}


def test_costs_interest_subsidies_and_refunds_bear_no_vat(utility):
    customer = new_customer()
    own = {"customer": customer, "date": TODAY, "due_date": TODAY}
    Entry.objects.create(kind=Entry.Kind.COSTS, amount=Decimal("2.50"), **own)
    interest = Entry.objects.create(kind=Entry.Kind.INTEREST, amount=Decimal("1.20"), **own)
    write_off(interest, day=TODAY, reason="Kulanz", by=None)
    reverse(Entry.objects.create(kind=Entry.Kind.SUBSIDY, amount=-1800, **own), day=TODAY, text="", by=None)
    Entry.objects.create(kind=Entry.Kind.SUBSIDY, amount=-900, **own)
    settle_accounts([customer.pk], day=TODAY)
    book_refund(customer, amount=Decimal("897.50"), day=TODAY, by=None)

    assert ledger() == {2700: "-2.50", 2650: "-1.20", 2400: "1.20", 1590: "900.00", 1360: "-897.50"}
    assert vat_by_month() == {}


def test_a_connection_s_advance_bill_is_taxed_on_receipt_and_released_by_the_final_bill(utility):
    customer = new_customer()
    demand = connection_bill(customer, [1000], Work(purpose=Purpose.ADVANCE), today=TODAY).entries.get()
    assert ledger() == {}
    book_payment(customer, amount=Decimal(595), day=FEBRUARY, by=None)
    assert ledger() == {1360: "595.00", 1718: "-500.00", 1776: "-95.00"}

    advance = Advance.of_gross(Decimal(595), percent=Decimal(19), entry_id=demand.pk, day=TODAY)
    final = connection_bill(
        customer,
        [400, 3000],
        Work(purpose=Purpose.FINAL, contribution_lines=1),
        today=MARCH,
        statement={"advances": (advance,), "replaced": Decimal(595)},
        unpaid={demand.pk: Decimal(595)},
    )

    assert vat_by_month() == {"2026-02": "95.00", "2026-03": "551.00"}
    assert ledger() == {1360: "595.00", DEBTOR: "3451.00", 8400: "-3400.00", 1776: "-646.00"}
    assert dict(JournalLine.objects.filter(event="bill").values_list("ledger", "net")) == {
        "contribution": 400,
        "connection": 3000,
    }
    for bill in (final, demand.bill):
        cancel_bill(bill, reason="Irrtum", today=MARCH, by=None)
    assert ledger() == {1360: "595.00", DEBTOR: "-595.00"}


def test_a_fee_on_a_heat_bill_is_revenue_of_its_own_kind_also_in_the_cancellation(contract):
    charge_free_text(
        contract.customer, lines=[line(50)], day=TODAY, contract=contract, on_its_own=False, today=TODAY, by=None
    )
    cancel_bill(issued_bill(contract), reason="Irrtum", today=TODAY, by=None)
    keep_journal()

    assert set(JournalLine.objects.values_list("event", "ledger", "net")) == {
        ("bill", "heat", 1120),
        ("bill", "fees", 50),
        ("cancellation", "heat", -1120),
        ("cancellation", "fees", -50),
    }
    with pytest.raises(DatabaseError):
        JournalLine.objects.update(net=0)


def booked(kind, **fields):
    return Booked(id=7, customer_id=1, kind=kind, day=TODAY, due_date=TODAY, amount=Decimal(1), **fields)


def test_the_kinds_of_revenue_share_the_bill_s_own_vat():
    # 10.02 € and 20.02 € would bear 1.90 € and 3.80 €, but their sum bears 5.71 €.
    lines = [(Ledger.FEES, Decimal(19), Decimal("10.02")), (Ledger.HEAT, Decimal(19), Decimal("20.02"))]
    sale = Sale(lines=lines, vat_sums=[VatSum(Decimal(19), Decimal("30.04"), Decimal("5.71"))])

    assert [str(one.vat) for one in post_entry(booked("bill", sale=sale))] == ["1.90", "3.81"]


@pytest.mark.parametrize("kind", Entry.Kind.values)
def test_the_journal_has_a_rule_for_every_kind_of_entry(kind):
    sale = Sale(lines=[(Ledger.FEES, Decimal(0), Decimal(1))], vat_sums=[VatSum(Decimal(0), Decimal(1), Decimal(0))])
    own = {"bill": {"sale": sale}, "cancellation": {"sale": sale}, "reversal": {"reversed_kind": "payment"}}

    postings = post_entry(booked(kind, **own.get(kind, {})))

    assert len(postings) == (kind not in ("instalment", "replacement", "write_off"))


def test_an_entry_of_an_unknown_kind_is_refused_by_name(utility):
    Entry.objects.create(customer=new_customer(), kind="deposit", date=TODAY, due_date=TODAY, amount=5)

    with pytest.raises(Refusal, match="of the kind “deposit”"):
        keep_journal()
