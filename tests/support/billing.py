from datetime import date
from decimal import Decimal

from billing.calculation.instalments import Basis, Plan, Schedule
from billing.models import BillingRun, Entry, InstalmentPlan
from billing.services.consumption import bill_contract
from billing.services.payments import book_payment
from billing.services.runs import release_run, start_run, work_on_batch
from core.periods import Period
from core.values import replace
from tariffs.sheetfile import read_sheet
from tests.support.contracts import new_contract, read
from tests.support.tariffs import tariff_with

YEAR = Period(date(2025, 1, 1), date(2025, 12, 31))
TODAY = date(2026, 1, 20)

_PLAIN = b"""
format: 1
name: Einfach
valid_from: 2020-01-01
components:
  - {key: energy, label: Arbeitspreis, kind: heat, charged_on: kwh, unit: ct/kWh, vat: heat, price: 10.00}
  - {key: base, label: Grundpreis, kind: heat, unit: EUR, per: month, vat: heat, price: 10.00}
"""


def plain_sheet(valid_from=date(2020, 1, 1), *, cents="10.00"):
    """10 ct/kWh and 10 € a month, so that bills can be worked out in the head."""
    return replace(read_sheet(_PLAIN.replace(b"10.00}", cents.encode() + b"}", 1)), valid_from=valid_from)


def metered_contract(tariff, kwh=10_000, period=YEAR, **fields):
    contract = new_contract(tariff, period.start, **fields)
    read(contract, period.end, kwh)
    return contract


def issued_bill(contract=None, period=YEAR, today=TODAY, **options):
    """By default 10,000 kWh in 2025: 1,120.00 € net, 1,332.80 € gross."""
    contract = contract or metered_contract(tariff_with(plain_sheet()))
    (bill,) = bill_contract(contract, period=period, today=today, by=None, **options)
    return bill


def finish(run, today=TODAY):
    """A real worker may hold the last batch, which is then waited for."""
    run.refresh_from_db()
    while run.is_working:
        work_on_batch(run.pk, today=today)
        run.refresh_from_db()
    return run


def previewed_run(network, period=YEAR, today=TODAY, **fields):
    run = BillingRun(network=network, start_date=period.start, end_date=period.end, **fields)
    return finish(start_run(run, today=today, by=None), today)


def issued_run(network, period=YEAR, today=TODAY, **fields):
    run = previewed_run(network, period, today, **fields)
    return finish(release_run(run, preview=run.preview, by=None), today)


def with_plan(contract, amount=100, *, per_year=12, valid_from=None):
    schedule = Schedule(valid_from=valid_from or contract.start_date, per_year=per_year, due_day=15)
    plan = Plan(schedule=schedule, amount=Decimal(amount), vat_percent=Decimal(19), basis=Basis.AGREED)
    InstalmentPlan.of(plan, contract_id=contract.pk).save()
    return contract


def instalments_of(contract):
    return list(contract.entries.filter(kind=Entry.Kind.INSTALMENT).order_by("supply_date"))


def pay(entry, amount=None, day=None):
    amount = entry.amount if amount is None else Decimal(amount)
    return book_payment(entry.customer, amount=amount, day=day or entry.due_date, named=[entry], by=None)
