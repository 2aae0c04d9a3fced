"""Three years of one network, through the services, with all that happens in a village."""

from datetime import date
from decimal import Decimal

from billing.models import Bill, Entry
from billing.queries.account import balance_of, open_items
from billing.services.corrections import correct_bills
from billing.services.instalments import book_instalments
from billing.services.payments import book_payment, book_refund, reverse_entry
from billing.services.plans import set_plan
from billing.services.rechecks import bills_to_correct_with
from contracts.models import Contract, Meter
from contracts.services.meters import exchange_meter
from contracts.services.readings import add_reading, confirm_reading, correct_reading
from core.periods import Period, year_of
from portal.services.moves import record_move
from tests.support.billing import issued_bill, issued_run, pay, plain_sheet
from tests.support.books import assert_books_add_up, billed_kwh
from tests.support.contracts import meter_of, new_contract, new_customer
from tests.support.tariffs import approved, tariff_with

START = date(2022, 1, 1)


def reading(contract, day, value):
    found = add_reading(meter_of(contract), day=day, value=Decimal(value), today=day, by=None)
    return confirm_reading(found, by=None)


def instalments_up_to(day, *, unpaid=()):
    """Books what has fallen due, and everyone but the `unpaid` contracts pays it."""
    book_instalments(today=day)
    due = Entry.objects.filter(kind=Entry.Kind.INSTALMENT, open_amount__gt=0, due_date__lte=day)
    return [pay(entry, entry.open_amount) for entry in due.exclude(contract__in=unpaid).order_by("due_date")]


def settle_up(day):
    for contract in Contract.objects.all():
        if (balance := balance_of(contract.customer)) > 0:
            book_payment(contract.customer, amount=balance, day=day, by=None)
        elif balance < 0:
            book_refund(contract.customer, amount=-balance, day=day, by=None)


def annual_bills(network, year, **fields):
    run = issued_run(network, year_of(date(year, 1, 1)), date(year + 1, 1, 20), **fields)
    return {bill.contract: bill for bill in run.bills.all()}, run


def test_every_kwh_is_billed_once_and_every_account_adds_up(utility):
    tariff = tariff_with(plain_sheet())
    network = tariff.network
    farm, flat, house = (
        new_contract(tariff, START, customer=new_customer(name)) for name in ("Hof", "Mieterin", "Haus")
    )
    for contract in (farm, flat, house):
        set_plan(contract, valid_from=date(2022, 2, 1), per_year=11, amount=Decimal(100), today=START, by=None)

    # 2022: VAT on heat falls to 7 % on 1 October. The farm's last instalment bounces after its bill.
    *_, bounced = (one for one in instalments_up_to(date(2022, 12, 20)) if one.customer == farm.customer)
    for contract, kwh in ((farm, 10_000), (flat, 10_000), (house, 20_000)):
        reading(contract, date(2022, 12, 31), kwh)
    bills, _ = annual_bills(network, 2022)
    # January to September are 640 ‰: (640 € + 90 €) × 1.19 + (360 € + 30 €) × 1.07.
    assert (bills[farm].gross, bills[farm].deducted) == (Decimal("1286.00"), 1_100)
    reverse_entry(bounced, day=date(2023, 1, 22), reason="Rücklastschrift", by=None)
    assert balance_of(farm.customer) == 286
    settle_up(date(2023, 2, 5))

    # 2023: 12 ct from 1 July, a move with two months of vacancy, an exchange, late payers and an estimate.
    approved(tariff, plain_sheet(date(2023, 7, 1), cents="12.00"))
    instalments_up_to(date(2023, 4, 5))
    handover = {meter_of(flat): Decimal(14_500)}
    vacancy = record_move(flat, last_day=date(2023, 3, 31), readings=handover, today=date(2023, 4, 5), by=None)
    final = issued_bill(flat, Period(START, date(2023, 3, 31)), today=date(2023, 4, 5))
    assert (final.gross, len(final.statement.advances)) == (Decimal("513.60"), 2)
    tenant = record_move(
        vacancy, last_day=date(2023, 5, 31), successor=new_customer("Nachmieter"), today=date(2023, 6, 1), by=None
    )
    reading(vacancy, date(2023, 5, 31), 15_500)
    fitted = Meter(number="80000001", start_value=Decimal(3))
    exchange_meter(
        meter_of(farm), day=date(2023, 6, 30), last_value=Decimal(16_000), new=fitted, today=date(2023, 6, 30), by=None
    )
    instalments_up_to(date(2023, 12, 20), unpaid=[tenant])
    reading(farm, date(2023, 12, 31), 4_003)
    reading(tenant, date(2023, 12, 31), 20_000)
    bills, _ = annual_bills(network, 2023, may_estimate=True)
    # 6,000 kWh at 10 ct on the old meter, 4,000 at 12 ct on the new one, and 120 €, all at 7 %.
    assert (bills[farm].gross, bills[vacancy].net, bills[house].kwh) == (Decimal("1284.00"), 120, 20_000)
    late = tenant.entries.filter(kind=Entry.Kind.INSTALMENT).latest("supply_date")
    pay(late, day=date(2024, 1, 25))
    assert balance_of(tenant.customer) == bills[tenant].gross - late.amount
    settle_up(date(2024, 2, 5))

    # 2024: VAT is back at 19 % from 1 April. The house stands at less than was estimated a year ago.
    instalments_up_to(date(2024, 12, 20))
    misread = reading(farm, date(2024, 12, 31), 15_003)
    reading(tenant, date(2024, 12, 31), 30_000)
    reading(house, date(2024, 12, 31), 38_000)
    too_high, today = bills[house], date(2025, 1, 25)
    bills, run = annual_bills(network, 2024)
    assert [item.contract for item in run.items.exclude(problem=None)] == [house]
    (lower,) = correct_bills(bills_to_correct_with(too_high, today=today), reason="Schätzung", today=today, by=None)
    last = issued_bill(house, Period(START, date(2024, 12, 31)), today=today)
    assert (lower.kwh, last.kwh) == (9_000, 9_000)
    correct_reading(misread, value=Decimal(14_003), today=today, by=None)
    (corrected,) = correct_bills([bills[farm]], reason="Ablesefehler", today=today, by=None)
    # January to March are 450 ‰: (540 € + 30 €) × 1.07 + (660 € + 90 €) × 1.19.
    assert corrected.gross == Decimal("1502.40")
    assert_books_add_up()
    settle_up(date(2025, 2, 10))

    assert [billed_kwh(one.supply_point) for one in (farm, flat, house)] == [16_000 + 14_000, 30_000, 38_000]
    assert Bill.objects.count() == 15
    assert not any(open_items(contract.customer) for contract in Contract.objects.all())
    assert_books_add_up()
