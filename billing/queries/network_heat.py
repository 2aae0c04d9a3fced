"""The heat that went into a network in a calendar year, and the heat that was billed."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Count, Q, QuerySet, Sum

from billing.models import BilledPeriod
from contracts.metering.consumption import edge_days, measure
from contracts.metering.states import Estimating
from contracts.models import Contract
from contracts.queries.metering import record_of, with_readings
from core.messages import Refusal
from core.money import round_half_up
from core.periods import Period, year_of
from tariffs.models import Network
from tariffs.pricing.shares import degree_day_share
from tariffs.pricing.sheet import KWH


@dataclass(frozen=True)
class HeatBalance:
    delivered_mwh: Decimal
    fed_in_mwh: Decimal | None
    """None without a feed-in meter."""

    @property
    def losses_mwh(self) -> Decimal | None:
        return None if self.fed_in_mwh is None else self.fed_in_mwh - self.delivered_mwh


def contracts_during(period: Period) -> QuerySet[Contract]:
    return Contract.objects.filter(Q(end_date=None) | Q(end_date__gte=period.start), start_date__lte=period.end)


def heat_balance(network: Network, year: int) -> HeatBalance:
    """Refused while days of the year are unbilled, as their heat would pass for losses."""
    period = year_of(date(year, 1, 1))
    balance = HeatBalance(_billed_mwh(network, period), _fed_in_mwh(network, period))
    if balance.losses_mwh is not None and balance.losses_mwh < 0:
        raise Refusal(
            "%(billed)s MWh were billed, but only %(fed)s MWh were fed in. Check the feed-in meters.",
            billed=balance.delivered_mwh,
            fed=balance.fed_in_mwh,
        )
    return balance


def _billed_mwh(network: Network, year: Period) -> Decimal:
    """A bill that reaches into another year is shared by degree days."""
    claims = BilledPeriod.objects.filter(supply_point__network=network)
    spans = claims.values_list("start_date", "end_date").annotate(Count("pk"), Sum("bill__kwh"))
    kwh, billed_days, table = Fraction(0), 0, network.degree_day_table
    for start, end, count, total in spans.filter(start_date__lte=year.end, end_date__gte=year.start):
        part = Period(max(start, year.start), min(end, year.end))
        kwh += Fraction(total) * degree_day_share(part, table) / degree_day_share(Period(start, end), table)
        billed_days += count * part.days
    contracts = contracts_during(year).filter(supply_point__network=network).order_by()
    supplied_days = sum(
        count * Period(max(start, year.start), min(end or year.end, year.end)).days
        for start, end, count in contracts.values_list("start_date", "end_date").annotate(Count("pk"))
    )
    if billed_days < supplied_days or not billed_days:
        raise Refusal(
            "Not all heat of %(year)s has been billed in Vorlauf. Bill it first, or type the figures in.",
            year=year.start.year,
        )
    return round_half_up(kwh / 1000, 3)


def _fed_in_mwh(network: Network, year: Period) -> Decimal | None:
    meters = [record_of(meter) for meter in network.feed_in_meters.filter(register=KWH)]
    read = with_readings(meters, {meter.id: edge_days(meter, year) for meter in meters}).values()
    estimating = Estimating(degree_days=network.degree_day_table)
    uses = [
        measure([meter], days, estimating=estimating).consumption[KWH].total
        for meter in read
        if (days := meter.days_in(year))
    ]
    return round_half_up(Fraction(sum(uses)) / 1000, 3) if uses else None
