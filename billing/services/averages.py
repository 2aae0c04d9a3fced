"""The average customer of each category, from a network's own bills (FFVAV § 5(1))."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import F, Sum

from billing.models import AverageUse, BilledPeriod
from core.money import round_half_up
from core.services.records import locked
from tariffs.models import Network

LEAST_SUPPLY_POINTS = 10
A_YEAR_IN_DAYS = range(355, 376)


@transaction.atomic
def work_out_averages(network: Network, *, year: int) -> None:
    """Of the supply points that were billed for a whole year, to the nearest 100 kWh.

    A category gets none if it has too few, or if one uses more than all the others: it would give a neighbour away.
    """
    locked(network)
    claims = BilledPeriod.objects.filter(supply_point__network=network, end_date__year=year)
    points = claims.values("supply_point", "supply_point__category").annotate(
        kwh=Sum("bill__kwh"), span=Sum(F("end_date") - F("start_date")), bills=Sum(1)
    )
    uses: dict[str, list[Decimal]] = defaultdict(list)
    for point in points.iterator():
        if point["kwh"] and point["span"].days + point["bills"] in A_YEAR_IN_DAYS:
            uses[point["supply_point__category"]].append(point["kwh"])
    AverageUse.objects.filter(network=network, year=year).delete()
    AverageUse.objects.bulk_create(
        AverageUse(
            network=network,
            year=year,
            category=category,
            kwh=100 * round_half_up(Fraction(sum(own)) / len(own) / 100, 0),
        )
        for category, own in uses.items()
        if len(own) >= LEAST_SUPPLY_POINTS and 2 * max(own) <= sum(own)
    )
