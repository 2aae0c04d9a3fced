"""What a login may see. Every customer page starts from these."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from billing.models import Bill, Entry, Letter
from billing.models.bills import DOCUMENT_COLUMNS
from billing.queries.account import open_items
from contracts.models import Customer
from core.models import User
from core.money import ZERO


def customers_of(user: User) -> QuerySet[Customer]:
    return Customer.objects.filter(accesses__user=user)


def letters_of(user: User) -> QuerySet[Letter]:
    return Letter.objects.filter(customer__in=customers_of(user)).order_by("-date", "-id")


def bills_of(user: User) -> QuerySet[Any]:
    """Each with what is `open` of it today, and the number of any bill that it was `cancelled_by`."""
    booked = Entry.objects.filter(bill=OuterRef("pk"), kind__in=[Entry.Kind.BILL, Entry.Kind.CANCELLATION])
    return Bill.objects.filter(customer__in=customers_of(user)).annotate(
        open=Subquery(booked.values("open_amount")),
        cancelled_by=Subquery(Bill.objects.filter(cancels=OuterRef("pk")).values("number")),
    )


def listed_bills_of(user: User) -> QuerySet[Any]:
    bills = bills_of(user).select_related("letter", "contract__supply_point")
    return bills.defer(*DOCUMENT_COLUMNS).order_by("-issue_date", "-id")


@dataclass(frozen=True)
class Account:
    customer: Customer
    items: list[Entry]

    @property
    def balance(self) -> Decimal:
        return sum((item.open_amount for item in self.items), ZERO)

    @property
    def size(self) -> Decimal:
        return abs(self.balance)


def accounts_of(user: User) -> list[Account]:
    large = [f"bill__{column}" for column in DOCUMENT_COLUMNS]
    return [Account(one, list(open_items(one).select_related("bill").defer(*large))) for one in customers_of(user)]
