"""Balances, open items and what has been received on instalments."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from billing.calculation.allocation import Item, Rank
from billing.models import Allocation, Entry
from billing.models.account import NO_MONEY
from billing.models.bills import DOCUMENT_COLUMNS
from contracts.models import Customer
from core.compiled import compiled
from core.money import ZERO
from core.values import Value

_RANKS: dict[str, Rank] = {Entry.Kind.COSTS: Rank.COSTS, Entry.Kind.INTEREST: Rank.INTEREST}


def open_items(customer: Customer) -> QuerySet[Entry]:
    return customer.entries.exclude(open_amount=0).order_by("due_date", "id")


def balance_of(customer: Customer) -> Decimal:
    """Above zero, the customer owes it. It includes what is not due yet."""
    return open_items(customer).aggregate(sum=Sum("open_amount"))["sum"] or ZERO


def due_of(customer: Customer, *, today: date) -> Decimal:
    """What the customer should have paid by the end of today."""
    due = open_items(customer).filter(open_amount__gt=0, due_date__lte=today)
    return due.aggregate(sum=Sum("open_amount"))["sum"] or ZERO


def load_settlements(entries: Sequence[Entry]) -> dict[int, list[tuple[Entry, Decimal]]]:
    """By entry, those on the other side that it stands allocated to, each with the amount."""
    allocations = Allocation.objects.filter(Q(debit__in=entries) | Q(credit__in=entries))
    sums = allocations.values_list("debit_id", "credit_id").annotate(total=Sum("amount"))
    pairs = list(sums.exclude(total=0).order_by("debit_id", "credit_id"))
    others = with_bill_numbers(Entry.objects.all()).in_bulk({key for *keys, _ in pairs for key in keys})
    settlements = defaultdict(list)
    for debit, credit, amount in pairs:
        settlements[debit].append((others[credit], amount))
        settlements[credit].append((others[debit], amount))
    return settlements


def with_bill_numbers(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Ready to be named in a list."""
    return entries.select_related("bill", "contract").defer(*(f"bill__{column}" for column in DOCUMENT_COLUMNS))


def load_open_items(customer_ids: Iterable[int]) -> dict[int, list[Item]]:
    """By customer."""
    entries = Entry.objects.filter(customer__among=set(customer_ids)).exclude(open_amount=0).order_by()
    items = defaultdict(list)
    for key, customer, contract, kind, amount, due, cause, cause_due in entries.values_list(
        "id",
        "customer_id",
        Coalesce("concerns__contract_id", "contract_id"),
        "kind",
        "open_amount",
        "due_date",
        "concerns_id",
        "concerns__due_date",
    ):
        debt = (cause_due or due, cause or key)
        rank = _RANKS.get(kind, Rank.PRINCIPAL)
        items[customer].append(Item(id=key, contract_id=contract, open=amount, debt=debt, rank=rank))
    return items


class Instalment(Value, frozen=True):
    entry_id: int
    supply_date: date
    vat_percent: Decimal
    received: Decimal
    open: Decimal


@compiled
def _instalments(contract_ids: Iterable[int], since: date) -> QuerySet[Any, Any]:
    entries = Entry.objects.filter(contract__in=contract_ids, kind=Entry.Kind.INSTALMENT, supply_date__gte=since)
    columns = ("id", "contract_id", "supply_date", "vat_percent", "amount", "open_amount")
    return entries.order_by("supply_date").values_list(*columns)


@compiled
def _waived(contract_ids: Iterable[int]) -> QuerySet[Any, Any]:
    waived = Allocation.objects.filter(credit__contract__in=contract_ids, credit__kind__in=NO_MONEY)
    return waived.values_list("debit_id").annotate(Sum("amount"))


def load_instalments(contract_ids: Iterable[int], *, since: date | None = None) -> dict[int, list[Instalment]]:
    """By contract, in the order of their days."""
    contracts = list(contract_ids)
    unpaid = dict(_waived(contracts))
    instalments: dict[int, list[Instalment]] = defaultdict(list)
    for key, contract, day, percent, amount, left in _instalments(contracts, since or date.min):
        instalments[contract].append(Instalment(key, day, percent, amount - left - unpaid.get(key, ZERO), left))
    return instalments
