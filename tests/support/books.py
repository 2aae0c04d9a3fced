"""What must hold of the books after any history."""

from django.db.models import Sum

from billing.models import Bill, Entry
from billing.queries.account import balance_of
from billing.queries.verification import faults
from contracts.models import Customer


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
