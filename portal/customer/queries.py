"""What a login may see. Every customer page starts from these."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.http import Http404

from billing.models import Bill, BilledPeriod, Entry, Letter
from billing.models.bills import DOCUMENT_COLUMNS
from contracts.models import Contract, Customer, Meter, Reading
from contracts.queries.access import customers_of
from core.compiled import compiled
from core.models import User
from core.periods import DAY
from core.roles import Role, has_role
from portal.models import CustomerRequest

Customers = Iterable[Any]
"""Their ids, or a query set. They come from `customers_of` or `own_customers`."""


@compiled
def _customers(login_id: int) -> QuerySet[Customer]:
    return Customer.objects.filter(accesses__user=login_id)


def own_customers(user: User) -> dict[int, Customer]:
    """`customers_of`, by id."""
    return {one.pk: one for one in _customers(user.pk)} if has_role(user, Role.CUSTOMER) else {}


def contracts_of(user: User) -> QuerySet[Contract]:
    return contracts_for(customers_of(user))


def contracts_for(customers: Customers) -> QuerySet[Contract]:
    """The running ones first."""
    contracts = Contract.objects.filter(customer__in=customers).select_related("customer", "supply_point")
    return contracts.order_by(F("end_date").desc(nulls_first=True), "supply_point__street", "supply_point__label", "pk")


_contracts = compiled(lambda customers, key: contracts_for(customers).filter(pk=key))


def contract_of(user: User, key: int) -> Contract:
    for contract in _contracts(own_customers(user), key):
        return contract
    raise Http404


def open_contracts_of(user: User) -> list[Contract]:
    return open_contracts_for(own_customers(user))


@compiled
def open_contracts_for(customers: Customers) -> QuerySet[Contract]:
    """Those that have days left to bill."""
    last_bill = BilledPeriod.objects.filter(contract=OuterRef("pk"), end_date__gte=OuterRef("end_date"))
    billed_elsewhere = Q(end_date__isnull=False, billed_elsewhere_to__gte=F("end_date"))
    return contracts_for(customers).exclude(Exists(last_bill)).exclude(billed_elsewhere)


@compiled
def _last_billed(contract_id: int) -> QuerySet[Any, Any]:
    return BilledPeriod.objects.filter(contract=contract_id).order_by("-end_date").values_list("end_date")[:1]


def first_unbilled_day(contract: Contract) -> date:
    return max([contract.first_day_to_bill, *(day + DAY for (day,) in _last_billed(contract.pk))])


def meters_of(contract: Contract, *, since: date) -> QuerySet[Meter]:
    """Those that were fitted on one of its days from then on."""
    return _meters(contract.supply_point_id, max(since, contract.start_date), contract.end_date or date.max)


def _meters(point_id: int, first: date, last: date) -> QuerySet[Meter]:
    return Meter.objects.filter(supply_point=point_id, fitted_date__lte=last).exclude(removed_date__lt=first)


def readings_of(contract: Contract) -> QuerySet[Reading]:
    """From the handover, which is the state at the end of the day before its first, to its last day."""
    return _readings(*_days_of(contract))


def latest_readings_of(contract: Contract) -> list[Reading]:
    return _latest_readings(*_days_of(contract))


def _days_of(contract: Contract) -> tuple[int, date, date, date]:
    return contract.supply_point_id, contract.start_date - DAY, contract.start_date, contract.end_date or date.max


def _readings(point_id: int, handover: date, first: date, last: date) -> QuerySet[Reading]:
    readings = Reading.objects.filter(
        meter__in=_meters(point_id, first, last), date__range=(handover, last), state=Reading.State.ACCEPTED
    )
    return readings.select_related("meter").order_by("-date", "-id")


_latest_readings = compiled(lambda *days: _readings(*days)[:12])


def requests_of(user: User) -> QuerySet[CustomerRequest]:
    return requests_for(customers_of(user))


def requests_for(customers: Customers) -> QuerySet[CustomerRequest]:
    return CustomerRequest.objects.filter(customer__in=customers).select_related("contract__supply_point")


def letters_of(user: User) -> QuerySet[Letter]:
    return letters_for(customers_of(user))


def letters_for(customers: Customers) -> QuerySet[Letter]:
    """Without invitations, whose codes are for whoever gets the post."""
    return Letter.objects.filter(customer__in=customers, access_code=None).order_by("-date", "-id")


def bills_of(user: User) -> QuerySet[Any]:
    return bills_for(customers_of(user))


def bills_for(customers: Customers) -> QuerySet[Any]:
    """Each with what is `open` of it today, and the number of any bill that it was `cancelled_by`."""
    booked = Entry.objects.filter(bill=OuterRef("pk"), kind__in=[Entry.Kind.BILL, Entry.Kind.CANCELLATION])
    return Bill.objects.filter(customer__in=customers).annotate(
        open=Subquery(booked.values("open_amount")),
        cancelled_by=Subquery(Bill.objects.filter(cancels=OuterRef("pk")).values("number")),
    )


_bills = compiled(lambda customers, number: bills_for(customers).filter(number=number))


def bill_of(user: User, number: str) -> Any:
    for bill in _bills(own_customers(user), number):
        return bill
    raise Http404


def listed_bills_for(customers: Customers) -> QuerySet[Any]:
    bills = bills_for(customers).select_related("letter", "contract__supply_point")
    return bills.defer(*DOCUMENT_COLUMNS, "letter__content").order_by("-issue_date", "-id")
