"""The figures on management's home page."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from django.db.models import Min, Q, Sum

from billing.models import Bill, Entry
from contracts.models import SupplyPoint
from core.money import ZERO

YEARS = 5
AGES = (30, 90, 365)


@dataclass(frozen=True)
class Sales:
    net: Decimal = ZERO
    kwh: Decimal = Decimal(0)


def sales_by_year(*, today: date) -> dict[int, Sales]:
    """What has been billed, less cancellations, by the year in which each bill's period ends."""
    bills = Bill.objects.filter(end_date__gte=date(today.year - YEARS + 1, 1, 1)).order_by()
    found = {
        year: Sales(net, kwh) for year, net, kwh in bills.values_list("end_date__year").annotate(Sum("net"), Sum("kwh"))
    }
    return {year: found.get(year, Sales()) for year in range(min(found, default=today.year), today.year + 1)}


def arrears_by_age(*, today: date) -> list[Decimal]:
    """Overdue up to each of `AGES` days, and for longer."""
    edges = [today, *(today - timedelta(days=days) for days in AGES), date.min]
    sums = (
        Entry.objects.exclude(open_amount=0)
        .filter(open_amount__gt=0)
        .aggregate(
            **{
                str(place): Sum("open_amount", filter=Q(due_date__lt=newest, due_date__gte=oldest), default=ZERO)
                for place, (newest, oldest) in enumerate(pairwise(edges))
            }
        )
    )
    return list(sums.values())


def connections_by_year(*, today: date) -> dict[int, int]:
    """Supply points by the year in which their first contract began."""
    firsts = SupplyPoint.objects.order_by().annotate(first=Min("contracts__start_date"))
    since = date(today.year - YEARS + 1, 1, 1)
    counts = Counter(day.year for day in firsts.filter(first__gte=since).values_list("first", flat=True))
    return {year: counts[year] for year in range(since.year, today.year + 1)}
