"""The monthly consumption information for a batch of contracts, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.calculation.comparison import a_year_before
from billing.calculation.monthly import MonthlyUse, month_before, monthly_use, remote_days
from billing.models import MonthlyNotice
from billing.queries.cases import load_cases
from billing.queries.information import NetworkRecords
from billing.queries.network_heat import contracts_during
from contracts.metering.consumption import edge_days
from contracts.models import Contract, Meter
from contracts.queries.metering import with_readings
from core.messages import Message, Refusal
from core.periods import DAY, Period, add_months
from core.values import replace
from tariffs.pricing.segments import possible_cuts
from tariffs.pricing.sheet import KWH

MONTHS_TO_WAIT = 3
"""After that, the information for a month is no longer of use, and is given up."""


def remotely_read(month: Period) -> QuerySet[Contract]:
    meters = Meter.objects.filter(supply_point=OuterRef("supply_point"), is_remote=True, register=KWH)
    fitted = meters.filter(Q(removed_date=None) | Q(removed_date__gte=month.start), fitted_date__lte=month.end)
    return contracts_during(month).filter(Exists(fitted))


def waiting_notices(*, today: date) -> QuerySet[MonthlyNotice]:
    return MonthlyNotice.objects.filter(letter=None, month__gte=add_months(today.replace(day=1), -MONTHS_TO_WAIT))


def monthly_uses(
    contracts: Sequence[Contract], month: Period, records: NetworkRecords
) -> dict[int, MonthlyUse | Message]:
    """By contract: the use, or why it is not known. One without a remotely read meter on its days is left out."""
    cases, _ = load_cases(contracts, since=add_months(month.start, -12))
    points = [contract.supply_point_id for contract in contracts]
    remote = set(Meter.objects.filter(supply_point__in=points, is_remote=True).values_list("pk", flat=True))
    periods: dict[Contract, Period] = {}
    days: dict[int, set[date]] = defaultdict(set)
    for contract in contracts:
        case, supplied = cases[contract.pk], month.within(contract.start_date, contract.end_date)
        if period := supplied and remote_days(case, supplied, remote):
            periods[contract] = period
            cuts = [day - DAY for day in possible_cuts(case.supply(period), case.tariffs)]
            for meter in case.meters:
                compared = (period, month_before(period), a_year_before(period))
                days[meter.id].update(cuts, *(edge_days(meter, one) for one in compared))
    meters = with_readings((meter for case in cases.values() for meter in case.meters), days)
    uses: dict[int, MonthlyUse | Message] = {}
    for contract, period in periods.items():
        case = replace(cases[contract.pk], meters=[meters[meter.id] for meter in cases[contract.pk].meters])
        weather = records.weather(contract.supply_point.network_id, period)
        try:
            uses[contract.pk] = monthly_use(case, period, remote=remote, weather=weather)
        except Refusal as refusal:
            uses[contract.pk] = refusal.message
    return uses
