"""What a run has come to, and which runs are due."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from billing.models import BilledPeriod, BillingRun, RunItem
from contracts.metering.states import CARRY_DAYS
from contracts.models import Contract, ContractTerms, Meter, Reading, Rhythm, RhythmChange
from core.money import ZERO
from core.periods import DAY, Period, add_months, year_of
from tariffs.models import Network
from tariffs.queries.sheets import load_catalogue


@dataclass(frozen=True, kw_only=True)
class Totals:
    contracts: dict[str, int]
    """By the state of their item."""
    bills: int
    estimated: int
    kwh: Decimal
    net: Decimal
    vat: Decimal
    deducted: Decimal

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat

    @property
    def amount_due(self) -> Decimal:
        return self.gross - self.deducted


def totals_of(run: BillingRun) -> Totals:
    sums = run.items.aggregate(
        **{f"sum_{name}": Sum(name) for name in ("bills", "kwh", "net", "vat", "deducted")},
        **{f"count_{state}": Count("pk", filter=Q(state=state)) for state in RunItem.State.values},
        estimated=Count("pk", filter=Q(is_estimated=True)),
    )
    return Totals(
        contracts={state: sums[f"count_{state}"] for state in RunItem.State.values},
        bills=sums["sum_bills"] or 0,
        estimated=sums["estimated"],
        kwh=sums["sum_kwh"] or Decimal(0),
        **{name: sums[f"sum_{name}"] or ZERO for name in ("net", "vat", "deducted")},
    )


def progress_of(run: BillingRun, totals: Totals) -> tuple[int, int]:
    """Contracts done, and all that the present step has to do."""
    counts, states = totals.contracts, RunItem.State
    if run.state == BillingRun.State.PREVIEWING:
        return sum(counts.values()) - counts[states.WAITING], sum(counts.values())
    return counts[states.ISSUED], counts[states.ISSUED] + counts[states.READY]


def contracts_of(run: BillingRun) -> QuerySet[Contract]:
    contracts = Contract.objects.filter(supply_point__network=run.network_id, start_date__lte=run.end_date)
    contracts = contracts.filter(Q(end_date=None) | Q(end_date__gte=run.start_date))
    if run.rhythm:
        changes = RhythmChange.objects.filter(contract=OuterRef("pk"), valid_from__lte=run.end_date)
        latest = Subquery(changes.order_by("-valid_from").values("rhythm")[:1])
        contracts = contracts.alias(rhythm_then=Coalesce(latest, "rhythm")).filter(rhythm_then=run.rhythm)
    if run.tariff_id:
        last = ContractTerms.objects.filter(valid_from__lte=run.end_date).order_by("contract_id", "-valid_from")
        on_tariff = ContractTerms.objects.filter(pk__in=last.distinct("contract_id").values("pk"), tariff=run.tariff_id)
        contracts = contracts.filter(pk__in=on_tariff.values("contract_id"))
    return contracts


def last_period(rhythm: int, *, first_month: int, ended_by: date) -> Period:
    """The last whole month, quarter or year of a billing year that has ended by that day."""
    start = year_of(ended_by + DAY, first_month).start
    while add_months(start, rhythm) <= ended_by + DAY:
        start = add_months(start, rhythm)
    return Period(add_months(start, -rhythm), start - DAY)


def first_months(network: Network) -> dict[int, int]:
    """By tariff, the month in which its billing year starts."""
    catalogue = load_catalogue(network.tariffs.values_list("pk", flat=True))
    return {int(tariff): sheets[-1].billing_year_start_month for tariff, sheets in catalogue.tariffs.items()}


def due_runs(network: Network, *, today: date, delay_days: int, since: date = date.min) -> Iterator[BillingRun]:
    """Unsaved runs for periods that have ended `since`, have contracts left to bill, and have had no run."""
    months = first_months(network)
    groups = months.items() if len(set(months.values())) > 1 else [(None, month) for month in set(months.values())]
    for tariff, month in groups:
        for rhythm in Rhythm.values:
            period = last_period(rhythm, first_month=month, ended_by=today - timedelta(days=max(delay_days, 1)))
            if period.end < since:
                continue
            days = {"network": network, "start_date": period.start, "end_date": period.end}
            run = BillingRun(**days, tariff_id=tariff, rhythm=rhythm)
            covering = Q(tariff=None) | Q(tariff=tariff), Q(rhythm=None) | Q(rhythm=rhythm)
            if not BillingRun.objects.filter(*covering, **days).exists() and _unbilled(run).exists():
                yield run


def awaiting_final_bill(*, today: date) -> QuerySet[Contract]:
    billed = BilledPeriod.objects.filter(contract=OuterRef("pk"), end_date__gte=OuterRef("end_date"))
    ended = Contract.objects.filter(end_date__lte=today).exclude(billed_elsewhere_to__gte=F("end_date"))
    return ended.exclude(Exists(billed)).select_related("customer").order_by("end_date")


def unread_meters(run: BillingRun) -> QuerySet[Meter]:
    """Those without a reading that could be carried to the run's last day. A doubtful one is other work."""
    end, reach = run.end_date, timedelta(days=CARRY_DAYS)
    readings = Reading.objects.filter(meter=OuterRef("pk"), date__gte=end - reach).exclude(state=Reading.State.REJECTED)
    supplied = _unbilled(run).exclude(end_date__lt=end).values("supply_point")
    fitted = Meter.objects.filter(supply_point__in=supplied, fitted_date__lte=end).exclude(removed_date__lte=end)
    return fitted.exclude(Exists(readings))


def left_over() -> QuerySet[BillingRun]:
    """Issued runs with a contract that they could not bill, and that nothing has billed since."""
    to_the_end = Q(end_date__gte=OuterRef("run__end_date")) | Q(end_date__gte=OuterRef("contract__end_date"))
    billed = BilledPeriod.objects.filter(to_the_end, contract=OuterRef("contract"))
    problems = RunItem.objects.filter(run=OuterRef("pk"), state=RunItem.State.PROBLEM).exclude(Exists(billed))
    return BillingRun.objects.filter(Exists(problems), state=BillingRun.State.ISSUED).select_related("network")


def _unbilled(run: BillingRun) -> QuerySet[Contract]:
    to_the_end = Q(end_date__gte=run.end_date) | Q(end_date__gte=OuterRef("end_date"))
    billed = BilledPeriod.objects.filter(to_the_end, contract=OuterRef("pk"))
    return contracts_of(run).exclude(Exists(billed)).exclude(billed_elsewhere_to__gte=run.end_date)
