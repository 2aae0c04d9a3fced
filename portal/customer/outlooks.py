"""Where a contract's instalments stand, and whether they will be enough."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, QuerySet

from billing.calculation import planning
from billing.calculation.consumption import Case
from billing.calculation.history import read_uses
from billing.calculation.instalments import Basis, Plan
from billing.calculation.outlook import Limits, Outlook, limits_of, outlook_for
from billing.calculation.parts import billing_year
from billing.queries.account import load_instalments
from billing.queries.charges import waiting_charges
from billing.queries.plans import Planner
from billing.services.instalments import load_plans, owed_in
from billing.services.issuing import payment_terms
from contracts.metering.consumption import edge_days
from contracts.models import Contract, Reading, Rhythm
from contracts.queries.metering import with_readings
from core.compiled import compiled
from core.messages import Refusal
from core.money import ZERO
from core.periods import DAY, Period, add_months, month_of
from core.queries import the_utility
from core.values import replace
from core.working_days import next_working_day
from portal.customer.queries import first_unbilled_day
from portal.models import SelfServiceSettings
from tariffs.pricing.sheet import KWH


@dataclass(frozen=True, kw_only=True)
class Standing:
    contract: Contract
    case: Case
    case_since: date
    """The case knows the bills from this day on."""
    earliest: date
    """The first day of a changed instalment."""
    next_bill_to: date | None = None
    plan: Plan | None = None
    """The newest, if it calls for instalments."""
    next_instalment: tuple[date, Decimal] | None = None
    calculated: Decimal | None = None
    """The instalment that a whole year at the latest prices would call for."""
    outlook: Outlook | None = None

    @property
    def may_change_instalment(self) -> bool:
        return self.plan is not None and self.earliest <= (self.contract.end_date or date.max)

    @property
    def limits(self) -> Limits | None:
        if self.plan is None or self.calculated is None:
            return None
        settings = SelfServiceSettings.current()
        return limits_of(
            calculated=self.calculated,
            current=self.plan.amount,
            cut_percent=settings.instalment_cut_percent,
            raise_percent=settings.instalment_raise_percent,
        )

    @property
    def covering(self) -> Decimal | None:
        if self.outlook is None or self.outlook.is_close:
            return None
        return self.outlook.covering_instalment(self.earliest)


def standings_of(contracts: Sequence[Contract], *, today: date) -> list[Standing]:
    if not contracts:
        return []
    ids = [contract.pk for contract in contracts]
    planner, plans = Planner(ids, today=today, earliest=payment_terms().due_date(today)), load_plans(ids)
    return [_standing(planner.contracts[key], planner, plans[key], today=today) for key in ids]


def _standing(contract: Contract, planner: Planner, plans: Sequence[Plan], *, today: date) -> Standing:
    case, start = planner.cases[contract.pk], first_unbilled_day(contract)
    last_day = contract.end_date or date.max
    standing = Standing(contract=contract, case=case, case_since=planner.since, earliest=planner.earliest)
    if start > last_day or not all(case.tariffs.get(terms.tariff) for terms in case.terms):
        return standing
    standing = replace(standing, next_bill_to=min(_end_of_bill(contract, case, start), last_day))
    day = max(min(today, last_day), start)
    if not plans or not plans[-1].amount or contract.rhythm_on(day) != Rhythm.YEARLY:
        return standing
    coming = owed_in(Period(today, add_months(today, 13)), contract, plans)
    state = the_utility().state
    first = next(((next_working_day(due, state=state), amount) for due, amount in coming.items()), None)
    standing = replace(standing, plan=plans[-1], next_instalment=first)
    year = billing_year(case.terms, case.tariffs, day)
    period = Period(max(start, year.start), min(year.end, last_day))
    # With no use or no price to go by, the pages say that there is no forecast.
    with suppress(Refusal):
        valid_from = min(planner.earliest, last_day if last_day > year.end else period.start)
        calculated = planner.calculated(contract, valid_from=valid_from, per_year=plans[-1].schedule.per_year).plan
        assert calculated
        standing = replace(standing, calculated=calculated.amount)
        is_stated = plans[-1].basis is Basis.AGREED and plans[-1].yearly_kwh is not None
        kwh = (plans[-1] if is_stated else calculated).yearly_kwh or ZERO
        standing = replace(standing, outlook=_outlook(contract, case, period, plans, yearly_kwh=kwh))
    return standing


def _end_of_bill(contract: Contract, case: Case, start: date) -> date:
    year, months = billing_year(case.terms, case.tariffs, start), contract.rhythm_on(start)
    ends = (add_months(year.start, count) - DAY for count in range(months, 13, months))
    return next(end for end in ends if end >= start)


@compiled
def _last_read(meter_ids: Iterable[int], first: date, last: date) -> QuerySet[Any, Any]:
    readings = Reading.objects.filter(meter__in=meter_ids, state=Reading.State.ACCEPTED, date__range=(first, last))
    return readings.order_by().values_list("meter").annotate(Max("date"))


_waiting_charges = compiled(lambda key: waiting_charges().filter(contract=key).order_by().values_list("gross"))


def _outlook(contract: Contract, case: Case, period: Period, plans: Sequence[Plan], *, yearly_kwh: Decimal) -> Outlook:
    yearly = dict(planning.stated_use(yearly_kwh, known=planning.billed_use(case)).by_figure)
    fitted = [meter.id for meter in case.meters if meter.last_day is None and meter.register == KWH]
    read_to: date | None = min((day for _, day in _last_read(fitted, period.start, period.end)), default=None)
    read_kwh = Decimal(0)
    if read_to:
        read = Period(period.start, read_to)
        meters = with_readings(case.meters, {meter.id: edge_days(meter, read) for meter in case.meters})
        uses = read_uses(replace(case, meters=list(meters.values())), read)
        read_to, read_kwh = read_to if uses else None, sum((use.quantity for use in uses), Decimal(0))
        if uses and (so_far := planning.metered_use(case, read, uses)):
            yearly[KWH] = so_far.kwh
    charges = sum((gross for (gross,) in _waiting_charges(contract.pk)), ZERO)
    instalments = _instalments(contract, period, plans)
    return outlook_for(
        case, period, yearly=yearly, read_to=read_to, read_kwh=read_kwh, instalments=instalments, charges=charges
    )


def _instalments(contract: Contract, period: Period, plans: Sequence[Plan]) -> dict[date, Decimal]:
    """Those that are booked, and after them those that the plans call for."""
    booked = {
        one.supply_date: one.received + one.open
        for one in load_instalments([contract.pk], since=period.start)[contract.pk]
        if one.supply_date in period and one.received + one.open
    }
    rest = period.within(month_of(max(booked)).end + DAY if booked else None, None)
    return booked | (owed_in(rest, contract, plans) if rest else {})
