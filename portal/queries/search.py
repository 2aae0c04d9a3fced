"""One search for a customer, by whatever a caller or a letter gives."""

import re
from typing import Any

from django.db.models import Q, QuerySet

from billing.models import Bill
from contracts.models import Contract, Customer, Mandate, Meter, SupplyPoint
from core.search import MAX_WORDS, matching

_LEAST_OF_AN_IBAN = 8


def find_customers(text: str) -> QuerySet[Customer]:
    """Each word occurs in the customer or in one of their contracts, supply points or meters."""
    text = text.replace("\0", "").strip()
    found = Q()
    for word in text.split()[:MAX_WORDS]:
        found &= Q(pk__in=_having(word))
    compact = re.sub(r"\s", "", text).upper()
    exact = Bill.objects.filter(number=compact).order_by().values("customer")
    if len(compact) >= _LEAST_OF_AN_IBAN and re.fullmatch(r"[A-Z]{0,2}[0-9]{2}[A-Z0-9]+", compact):
        exact = exact.union(Mandate.objects.filter(iban__contains=compact).order_by().values("customer"))
    if keys := [row["customer"] for row in exact]:
        return Customer.objects.filter(pk__in=keys)
    return Customer.objects.filter(found)


def _having(word: str) -> QuerySet[Customer, Any]:
    """A union, since PostgreSQL would answer the same question about joined tables row by row."""
    fits = matching(word, "search_text")
    points = SupplyPoint.objects.filter(fits).order_by()
    metered = Meter.objects.filter(fits).order_by().values("supply_point")
    contracts = Contract.objects.order_by().values("customer")
    return (
        Customer.objects.filter(fits)
        .order_by()
        .values("pk")
        .union(
            contracts.filter(fits),
            contracts.filter(supply_point__in=points.values("pk").union(metered, all=True)),
            points.values("owner"),
            all=True,
        )
    )
