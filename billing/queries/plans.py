"""The plans that a batch of contracts would get. A preview and the real thing call the same code."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from django.db import models
from django.db.models import Exists, Max, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce

from billing.calculation import planning
from billing.calculation.consumption import Case, days_to_read, supply_of
from billing.calculation.instalments import Basis, Plan, Schedule, instalment_for, scaled
from billing.calculation.parts import Part, billing_year
from billing.calculation.planning import Use, cost_of_year, year_to
from billing.models import Bill, BillingSettings, InstalmentPlan
from billing.queries.cases import load_cases, load_contracts
from contracts.models import Contract, Rhythm, SupplyPoint
from contracts.models.contracts import RhythmChange
from contracts.queries.metering import with_readings
from contracts.rules.cost import terms_on
from core.compiled import compiled
from core.derivation import step
from core.messages import Message, Refusal
from core.models import State
from core.money import round_half_up
from core.periods import Period, add_months
from core.values import replace
from core.vat import VatClass
from tariffs.models import SheetVersion
from tariffs.pricing.forecast import without_dates
from tariffs.pricing.sheet import Sheet

MONTHS_OF_HISTORY = 36


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """It has a plan or a problem."""

    contract: Contract
    plan: Plan | None = None
    version_id: int | None = None
    before: Decimal | None = None
    percent: Decimal | None = None
    problem: Message | None = None


def newest_plans(contract_ids: Iterable[int]) -> dict[int, InstalmentPlan]:
    """By contract. It may not have begun yet."""
    plans = InstalmentPlan.objects.filter(contract__among=contract_ids).order_by("contract_id", "-pk")
    return {row.contract_id: row for row in plans.distinct("contract_id")}


def _yearly_contracts(today: date) -> QuerySet[Contract]:
    changes = RhythmChange.objects.filter(contract=OuterRef("pk"), valid_from__lte=today).order_by("-valid_from")
    amounts = InstalmentPlan.objects.filter(contract=OuterRef("pk")).order_by("-pk").values("amount")
    # Few contracts have a change, and asking for those once spares a subquery for each of the others.
    changed = models.Case(
        When(pk__in=RhythmChange.objects.values("contract"), then=Subquery(changes.values("rhythm")[:1]))
    )
    contracts = Contract.objects.filter(Q(end_date=None) | Q(end_date__gte=today)).alias(
        rhythm_now=Coalesce(changed, "rhythm"), amount=Subquery(amounts[:1])
    )
    return contracts.filter(rhythm_now=Rhythm.YEARLY).order_by("pk")


def contracts_without_plan(*, today: date) -> QuerySet[Contract]:
    """Those that call for instalments, and have no plan or a stopped one. One that is about to end is left alone."""
    newer = InstalmentPlan.objects.filter(contract=OuterRef("contract"), pk__gt=OuterRef("pk"))
    stopped = InstalmentPlan.objects.filter(~Exists(newer), amount=0, document__schedule__per_year=0)
    going = InstalmentPlan.objects.filter(contract=OuterRef("pk")).exclude(contract__in=stopped.values("contract"))
    waiting = _yearly_contracts(today).filter(~Exists(going), instalments__gt=0)
    return waiting.exclude(end_date__lt=add_months(today, 2))


def contracts_with_unwanted_plan(*, today: date) -> QuerySet[Contract]:
    """They have been set to no instalments, but their plan goes on."""
    return _yearly_contracts(today).filter(instalments=0, amount__gt=0)  # type: ignore[misc]


def contracts_to_adjust(version: SheetVersion, *, today: date) -> QuerySet[Contract]:
    return _yearly_contracts(today).filter(amount__gt=0, terms__tariff=version.tariff_id).distinct()  # type: ignore[misc]


@compiled
def _approved_versions(tariff_ids: Iterable[int]) -> QuerySet[SheetVersion]:
    return SheetVersion.objects.filter(tariff__in=tariff_ids, state=State.APPROVED).order_by("valid_from", "decided_at")


class Planner:
    """For one batch. No plan of it starts before `earliest`."""

    def __init__(self, contract_ids: Sequence[int], *, today: date, earliest: date) -> None:
        self.contracts = load_contracts(contract_ids)
        self.earliest, self.since = earliest, add_months(today, -MONTHS_OF_HISTORY)
        self.cases, self.catalogue = load_cases(list(self.contracts.values()), since=self.since)
        self.due_day = BillingSettings.current().instalment_day
        self._per_kw: dict[tuple[int, str], Decimal | None] = {}
        self._undated: dict[int, Sheet] = {}

    def first_plans(self) -> Iterator[Proposal]:
        for contract in self.contracts.values():
            try:
                yield self.calculated(contract, valid_from=self.earliest, per_year=contract.instalments)
            except Refusal as refusal:
                yield Proposal(contract=contract, problem=refusal.message)

    def calculated(
        self, contract: Contract, *, valid_from: date, per_year: int, yearly_kwh: Decimal | None = None
    ) -> Proposal:
        """At the latest approved prices."""
        case, schedule = self.cases[contract.pk], self._schedule(contract, valid_from, per_year)
        if yearly_kwh is None:
            use = self._use(contract, schedule.valid_from)
        else:
            use = planning.stated_use(yearly_kwh, known=planning.billed_use(case))
        version = self._versions(case, schedule.valid_from)[-1]
        cost, assumed = cost_of_year(case, use, start=schedule.valid_from, undated=self._sheet(version))
        amount = instalment_for(cost.gross, per_year)
        divided = step("divided", day=version.valid_from, cost=cost.gross, parts=per_year, amount=amount)
        plan = Plan(
            schedule=schedule,
            amount=amount,
            vat_percent=case.vat.percent(VatClass.HEAT, schedule.valid_from),
            basis=use.basis,
            yearly_kwh=use.kwh,
            yearly_cost=cost.gross,
            forecast=cost,
            steps=(use.why, *assumed, divided),
        )
        return Proposal(contract=contract, plan=plan, version_id=version.pk)

    def agreed(self, contract: Contract, *, valid_from: date, per_year: int, amount: Decimal) -> Proposal:
        """The amount is taken to reflect the prices of its first day."""
        case, schedule = self.cases[contract.pk], self._schedule(contract, valid_from, per_year)
        versions = self._versions(case, schedule.valid_from)
        begun = [one for one in versions if one.valid_from <= schedule.valid_from] or versions[:1]
        plan = Plan(
            schedule=schedule,
            amount=amount,
            vat_percent=case.vat.percent(VatClass.HEAT, schedule.valid_from),
            basis=Basis.AGREED,
            steps=(step("agreed", amount=amount),),
        )
        return Proposal(contract=contract, plan=plan, version_id=begun[-1].pk)

    def adjustments(self, version: SheetVersion) -> Iterator[Proposal]:
        """Only plans that still reflect older prices, and whose amount would change."""
        for key, row in newest_plans(self.contracts).items():
            try:
                if proposal := self._adjusted(self.contracts[key], row, version):
                    yield proposal
            except Refusal as refusal:
                yield Proposal(contract=self.contracts[key], before=row.amount, problem=refusal.message)

    def _adjusted(self, contract: Contract, row: InstalmentPlan, version: SheetVersion) -> Proposal | None:
        case, start = self.cases[contract.pk], max(self.earliest, version.valid_from, row.valid_from)
        schedule = replace(row.plan.schedule, valid_from=start)
        first = schedule.first_year[0]
        if first > (contract.end_date or first) or contract.rhythm_on(first) != Rhythm.YEARLY:
            return None
        if terms_on(case.terms, start).tariff != str(version.tariff_id):
            return None
        approved = self._versions(case, start)
        reflected = _prices_of(row, approved)
        if approved.index(reflected) >= approved.index(version):
            return None
        if row.plan.yearly_kwh is None:
            use = self._use(contract, start)
        else:
            use = planning.stated_use(row.plan.yearly_kwh, known=planning.billed_use(case))
        old, _ = cost_of_year(case, use, start=start, undated=self._sheet(reflected))
        new, assumed = cost_of_year(case, use, start=start, undated=self._sheet(version))
        if old.gross <= 0:
            raise Refusal("A year cost nothing at the old prices, so the change has no percentage.")
        amount = scaled(row.amount, old=old.gross, new=new.gross)
        if new.gross == old.gross or amount == row.amount:
            return None
        percent = round_half_up(100 * Fraction(new.gross - old.gross) / Fraction(old.gross), 2)
        plan = Plan(
            schedule=schedule,
            amount=amount,
            vat_percent=case.vat.percent(VatClass.HEAT, start),
            basis=Basis.PRICE_CHANGE,
            yearly_kwh=use.kwh,
            yearly_cost=new.gross,
            forecast=new,
            steps=(
                *([use.why] if row.plan.yearly_kwh is None else []),
                *assumed,
                step(
                    "price_change",
                    day=version.valid_from,
                    yearly=use.kwh,
                    old=old.gross,
                    new=new.gross,
                    percent=percent,
                ),
                step("scaled", before=row.amount, old=old.gross, new=new.gross, amount=amount),
            ),
        )
        return Proposal(contract=contract, plan=plan, version_id=version.pk, before=row.amount, percent=percent)

    def _schedule(self, contract: Contract, valid_from: date, per_year: int) -> Schedule:
        if per_year not in Contract.Instalments.values or not per_year:
            raise Refusal("A plan has 11, 12 or 4 instalments a year. Set how many the contract has.")
        case, start = self.cases[contract.pk], max(valid_from, contract.start_date)
        self._versions(case, start)
        first_month = billing_year(case.terms, case.tariffs, start).start.month
        schedule = Schedule(valid_from=start, per_year=per_year, due_day=self.due_day, first_month=first_month)
        first = schedule.first_year[0]
        if contract.end_date and contract.end_date < first:
            raise Refusal("The contract ends before the first instalment on %(day)s.", day=first)
        if contract.rhythm_on(first) != Rhythm.YEARLY:
            raise Refusal("Only a contract that is billed yearly has instalments.")
        return schedule

    def _use(self, contract: Contract, day: date) -> Use:
        case, point = self.cases[contract.pk], contract.supply_point
        if use := planning.billed_use(case) or self._read_use(contract):
            return use
        if point.expected_kwh is not None:
            return planning.expected_use(point.expected_kwh)
        if (group := (point.network_id, point.category)) not in self._per_kw:
            self._per_kw[group] = _use_per_kw(point, since=self.since)
        per_kw, capacity = self._per_kw[group], terms_on(case.terms, day).capacity_kw
        if per_kw is None or not capacity:
            raise Refusal(
                "There is no past use to go by, and no comparable customer. "
                "Enter the supply point's expected yearly use, or set the amount by hand."
            )
        return planning.comparable_use(per_kw, capacity)

    def _read_use(self, contract: Contract) -> Use | None:
        """For a year that was billed outside Vorlauf, if its readings are here."""
        if contract.pk in self._billed_elsewhere:
            case, part = self._billed_elsewhere[contract.pk]
            with suppress(Refusal):
                return planning.metered_use(case, part.period, supply_of(case, part, may_estimate=False)[1])
        return None

    @cached_property
    def _billed_elsewhere(self) -> dict[int, tuple[Case, Part]]:
        parts = {}
        days: dict[int, set[date]] = {}
        for key, one in self.contracts.items():
            if one.billed_elsewhere_to and (year := year_to(one.billed_elsewhere_to).within(one.start_date, None)):
                parts[key] = Part(period=year, is_final=False)
                days |= days_to_read(self.cases[key], parts[key])
        meters = with_readings((meter for key in parts for meter in self.cases[key].meters), days)
        return {
            key: (replace(self.cases[key], meters=[meters[meter.id] for meter in self.cases[key].meters]), part)
            for key, part in parts.items()
        }

    def _versions(self, case: Case, day: date) -> list[SheetVersion]:
        """Of that day's tariff, with those that were superseded from the same day, the oldest first."""
        tariff = int(terms_on(case.terms, day).tariff)
        if versions := [version for version in self._approved if version.tariff_id == tariff]:
            return versions
        raise Refusal("The contract's tariff has no approved price sheet.")

    @cached_property
    def _approved(self) -> list[SheetVersion]:
        return _approved_versions({int(terms.tariff) for case in self.cases.values() for terms in case.terms})

    def _sheet(self, version: SheetVersion) -> Sheet:
        if version.pk not in self._undated:
            self._undated[version.pk] = without_dates(version.sheet)
        return self._undated[version.pk]


def _prices_of(row: InstalmentPlan, approved: Sequence[SheetVersion]) -> SheetVersion:
    named = [version for version in approved if version.pk == row.version_id]
    known = [version for version in approved if version.decided_at and version.decided_at <= row.made_at]
    return (named or known or approved[:1])[-1]


def _use_per_kw(point: SupplyPoint, *, since: date) -> Decimal | None:
    """Over the latest year for which occupied buildings of its kind have been billed in its network."""
    bills = Bill.objects.filter(
        claim__supply_point__network=point.network_id,
        claim__supply_point__category=point.category,
        contract__is_vacancy=False,
        end_date__gte=since,
    )
    if (last := bills.aggregate(last=Max("end_date"))["last"]) is None:
        return None
    rows = bills.filter(end_date__gte=year_to(last).start).order_by()
    return planning.use_per_kw(
        (
            (Period(start, end), kwh, Decimal(terms[-1]["capacity_kw"]))
            for start, end, kwh, terms in rows.values_list("start_date", "end_date", "kwh", "statement_document__terms")
        ),
        point.network.degree_day_table,
    )
