"""One search for a customer, by whatever a caller or a letter gives."""

import re

from django.db.models import QuerySet

from billing.models import Bill
from contracts.models import Contract, Customer, Mandate
from contracts.queries.customers import CUSTOMER_COLUMNS
from core.search import found

_LEAST_OF_AN_IBAN = 8


def find_customers(text: str) -> QuerySet[Customer]:
    """Each word occurs in the customer or in one of their contracts, supply points or meters."""
    compact = re.sub(r"[\s\0]", "", text).upper()
    exact = Bill.objects.filter(number=compact).order_by().values("customer")
    if len(compact) >= _LEAST_OF_AN_IBAN and re.fullmatch(r"[A-Z]{0,2}[0-9]{2}[A-Z0-9]+", compact):
        exact = exact.union(Mandate.objects.filter(iban__contains=compact).order_by().values("customer"))
    if keys := [row["customer"] for row in exact]:
        return Customer.objects.filter(pk__in=keys)
    return found(Customer.objects.all(), text, *CUSTOMER_COLUMNS)


def customers_numbered(text: str) -> set[int]:
    """The ids of those who have just this customer, contract or meter number."""
    number, contracts = text.replace("\0", "").strip(), Contract.objects.order_by().values_list("customer", flat=True)
    own = Customer.objects.filter(number=number).order_by().values_list("pk", flat=True)
    return set(
        own.union(contracts.filter(number=number.upper()), contracts.filter(supply_point__meters__number=number))
    )
