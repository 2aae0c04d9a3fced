"""What must hold of the books after any history."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.models import Bill, Entry
from billing.models.account import NO_MONEY
from billing.queries.account import balance_of
from billing.queries.verification import faults
from contracts.models import Customer
from core.money import cents, split
from core.periods import Period
from core.vat import net_of
from payments.models import DebtorAccount
from payments.queries.reports import open_items_by_age, revenue, vat_by_period
from tests.support.datev import FAR, VAT_ACCOUNTS, trial_balance


def _sum(rows, column):
    return rows.aggregate(sum=Sum(column))["sum"] or 0


def billed_kwh(supply_point):
    return _sum(Bill.objects.filter(contract__supply_point=supply_point), "kwh")


def assert_books_add_up():
    """A customer owes the standing bills and the instalments that no bill has taken, less the money that came."""
    assert [str(fault) for fault in faults()] == []
    for customer in Customer.objects.all():
        entries, bills = customer.entries, customer.bills
        money = entries.filter(kind__in=[Entry.Kind.PAYMENT, Entry.Kind.REFUND], reversal=None)
        other = entries.filter(kind__in=[Entry.Kind.COSTS, Entry.Kind.INTEREST, Entry.Kind.WRITE_OFF], reversal=None)
        demanded = _sum(entries.filter(kind=Entry.Kind.INSTALMENT, reversal=None), "amount")
        taken = _sum(bills, "deducted") - _sum(entries.filter(kind=Entry.Kind.REPLACEMENT), "amount")
        owed = _sum(bills, "gross") + demanded - taken + _sum(money, "amount") + _sum(other, "amount")
        assert balance_of(customer) == owed == _sum(entries, "amount")
        assert not (entries.filter(open_amount__gt=0).exists() and entries.filter(open_amount__lt=0).exists())
    assert_ledger_agrees()


def _vat_within(entry, gross):
    """By rate."""
    if entry.kind == Entry.Kind.INSTALMENT:
        return {entry.vat_percent: gross - cents(net_of(gross, entry.vat_percent))}
    sums = [one for one in entry.bill.statement.vat_sums if one.gross > 0] if entry.bill else []
    shares = split(gross, [one.gross for one in sums], places=2) if sums else []
    return {
        one.percent: one.vat if share == one.gross else share - cents(net_of(share, one.percent))
        for one, share in zip(sums, shares, strict=True)
    }


def assert_ledger_agrees():
    """The DATEV files and the reports, against the standing bills and the accounts as they are now."""
    vat, deducted, not_booked = defaultdict(Decimal), defaultdict(Decimal), defaultdict(Decimal)
    standing = Bill.objects.filter(cancels=None, cancellation=None)
    sales = [bill for bill in standing if not (bill.statement.work and bill.statement.work.is_in_advance)]
    for bill in sales:
        for part in bill.statement.vat_sums:
            vat[part.percent] += part.vat
        for advance in bill.statement.advances:
            vat[advance.percent] -= advance.vat
            deducted[advance.entry_id] += advance.gross
    held = 0
    for debt in Entry.objects.filter(amount__gt=0).exclude(kind=Entry.Kind.REVERSAL):
        lost = _sum(debt.received.filter(credit__kind=Entry.Kind.WRITE_OFF), "amount")
        work = debt.bill.statement.work if debt.bill else None
        if debt.kind == Entry.Kind.INSTALMENT or (work and work.is_in_advance):
            money = debt.received.exclude(credit__kind__in=[*NO_MONEY, Entry.Kind.CANCELLATION])
            paid, taken = _sum(money, "amount"), deducted[debt.pk]
            lost = min(lost, max(taken - paid, 0))
            held += max(paid - taken, 0)
            not_booked[debt.customer_id] += debt.open_amount - max(taken - paid, 0) + lost
            for percent, amount in _vat_within(debt, Decimal(max(paid, taken))).items():
                vat[percent] += amount
        for percent, amount in _vat_within(debt, lost).items() if lost else ():
            vat[percent] -= amount

    ledger, always = trial_balance(), Period(date(2000, 1, 1), FAR)
    reported = defaultdict(Decimal)
    for row in vat_by_period(always, per="month")[0].rows:
        reported[row[2]] += row[-1]
    for percent, account in VAT_ACCOUNTS.items():
        assert vat[percent] == reported[percent] == -ledger.get(account, 0)
    net = sum(bill.net for bill in sales)
    damages = _sum(Entry.objects.filter(kind=Entry.Kind.COSTS, reversal=None), "amount")
    assert net + damages == -sum(ledger.get(account, 0) for account in (8400, 8300, 8200, 8720, 8710, 8700, 2700))
    by_network, by_component = revenue(always)
    assert net == sum(row[2] for row in by_network.rows) == sum(row[3] for row in by_component.rows)
    assert held or not any(account in ledger for account in (1718, 1711, 1710))
    money = Entry.objects.filter(kind__in=[Entry.Kind.PAYMENT, Entry.Kind.REFUND], reversal=None)
    assert ledger.get(1360, 0) == -_sum(money, "amount")
    debtors = dict(DebtorAccount.objects.values_list("customer_id", "number"))
    for customer in Customer.objects.all():
        assert ledger.get(debtors.get(customer.pk), 0) == balance_of(customer) - not_booked[customer.pk]
    assert sum(row[-1] for row in open_items_by_age(FAR)[0].rows) == _sum(Entry.objects, "amount")
