"""What a login may see. Every customer page starts from these."""

from datetime import date
from typing import Any

from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet, Subquery

from billing.models import Bill, BilledPeriod, Entry, Letter
from billing.models.bills import DOCUMENT_COLUMNS
from contracts.models import Contract, Meter, Reading
from contracts.queries.access import customers_of
from core.models import User
from core.periods import DAY
from portal.models import CustomerRequest


def contracts_of(user: User) -> QuerySet[Contract]:
    """The running ones first."""
    contracts = Contract.objects.filter(customer__in=customers_of(user)).select_related("customer", "supply_point")
    return contracts.order_by(F("end_date").desc(nulls_first=True), "supply_point__street", "supply_point__label", "pk")


def open_contracts_of(user: User) -> QuerySet[Contract]:
    """Those that have days left to bill."""
    last_bill = BilledPeriod.objects.filter(contract=OuterRef("pk"), end_date__gte=OuterRef("end_date"))
    billed_elsewhere = Q(end_date__isnull=False, billed_elsewhere_to__gte=F("end_date"))
    return contracts_of(user).exclude(Exists(last_bill)).exclude(billed_elsewhere)


def first_unbilled_day(contract: Contract) -> date:
    billed = contract.billed_periods.aggregate(last=Max("end_date"))["last"]
    return max(contract.first_day_to_bill, billed + DAY if billed else date.min)


def meters_of(contract: Contract, *, since: date) -> QuerySet[Meter]:
    """Those that were fitted on one of its days from then on."""
    meters = contract.supply_point.meters.filter(fitted_date__lte=contract.end_date or date.max)
    return meters.exclude(removed_date__lt=max(since, contract.start_date))


def readings_of(contract: Contract) -> QuerySet[Reading]:
    """From the handover, which is the state at the end of the day before its first, to its last day."""
    readings = Reading.objects.filter(
        meter__in=meters_of(contract, since=contract.start_date),
        date__range=(contract.start_date - DAY, contract.end_date or date.max),
        state=Reading.State.ACCEPTED,
    )
    return readings.select_related("meter").order_by("-date", "-id")


def requests_of(user: User) -> QuerySet[CustomerRequest]:
    return CustomerRequest.objects.filter(customer__in=customers_of(user)).select_related("contract__supply_point")


def letters_of(user: User) -> QuerySet[Letter]:
    """Without invitations, whose codes are for whoever gets the post."""
    return Letter.objects.filter(customer__in=customers_of(user), access_code=None).order_by("-date", "-id")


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
