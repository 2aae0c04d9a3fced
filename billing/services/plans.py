"""Starting, setting, stopping and adjusting instalment plans."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from billing.calculation.instalments import Basis, Plan, called_for
from billing.models import Entry, InstalmentPlan, PlanRun
from billing.queries.plans import Planner, Proposal, contracts_to_adjust, contracts_without_plan, newest_plans
from billing.services.instalment_notices import queue_notices
from billing.services.instalments import book_instalments_of, changeable, load_plans
from billing.services.issuing import payment_terms
from billing.services.ledger import lock_accounts
from billing.services.payments import check_amount, checked_reason
from contracts.models import Contract
from core.bulk import insert_rows
from core.jobs import start_job
from core.messages import Refusal
from core.models import User
from core.money import ZERO, cents
from core.periods import DAY, Period, add_months
from core.roles import Role, acting_as, service
from core.values import replace, sha256_of
from tariffs.models import SheetVersion
from tariffs.pricing.figures import FIGURE_NAMES, check_quantity
from tariffs.pricing.sheet import KWH
from tariffs.queries.sheets import versions_in_force

MONTHS_AHEAD = 24
BATCH_SIZE = 500
"""Contracts on a page of the preview, and in a transaction of a run."""
TASK = "billing.tasks.bills.make_plans"


def propose_plan(contract: Contract, *, today: date) -> Plan:
    """What `start_plan` would start. It changes nothing."""
    plan = _proposed(contract, today).plan
    assert plan
    return plan


@service(Role.OPERATOR)
def start_plan(contract: Contract, *, today: date, by: User | None) -> InstalmentPlan:
    """From last year's use, else the expected use, else that of comparable customers."""
    lock_accounts([contract.customer_id])
    if (row := contract.plans.first()) and row.amount:
        raise Refusal("Contract %(number)s already has an instalment plan.", number=contract.number)
    return _adopt([_proposed(contract, today)], today=today, by=by)[0]


def propose_missing_plans(*, page: int = 1, today: date) -> list[Proposal]:
    return proposals_for(_on_page(None, page, today), None, today)


@service(Role.OPERATOR)
def start_missing_plans(*, page: int = 1, today: date, by: User | None) -> list[InstalmentPlan]:
    """Those of the page at once, the others by a worker. A contract that cannot get a plan goes on waiting."""
    proposals = _locked_proposals(_on_page(None, page, today), None, today)
    _start_run(None, proposals, today=today, by=by)
    return _adopt(proposals, today=today, by=by)


@service(Role.OPERATOR)
def set_plan(
    contract: Contract,
    *,
    valid_from: date,
    per_year: int,
    amount: Decimal | None = None,
    yearly_kwh: Decimal | None = None,
    reason: str = "",
    is_taken_over: bool = False,
    today: date,
    by: User | None,
) -> InstalmentPlan:
    """With an amount; or calculated, from a use that the customer has made credible (§ 25(1)) or from the records.

    A plan that `is_taken_over` from earlier books is known to the customer: it may start in the past, without a notice.
    """
    lock_accounts([contract.customer_id])
    _check_first_day(contract, valid_from, is_taken_over=is_taken_over, today=today)
    planner = _planner([contract.pk], today)
    fresh = planner.contracts[contract.pk]
    valid_from = _after_those_that_stay(fresh, valid_from, today=today)
    if amount is None:
        if is_taken_over:
            raise Refusal("Give the amount that the customer already pays.")
        check_quantity(FIGURE_NAMES[KWH], yearly_kwh or ZERO)
        proposal = planner.calculated(fresh, valid_from=valid_from, per_year=per_year, yearly_kwh=yearly_kwh)
    elif yearly_kwh is None:
        check_amount(amount)
        proposal = planner.agreed(fresh, valid_from=valid_from, per_year=per_year, amount=cents(amount))
    else:
        raise Refusal("Give an amount or a yearly use, not both.")
    assert proposal.plan
    plan = replace(proposal.plan, reason=checked_reason(reason) if reason.strip() else "")
    if not is_taken_over:
        _check_notice(fresh, plan, earliest=planner.earliest)
    _set_count(contract, per_year)
    return _adopt([replace(proposal, plan=plan)], sends_notices=not is_taken_over, today=today, by=by)[0]


@service(Role.OPERATOR)
def stop_plan(
    contract: Contract, *, valid_from: date, reason: str = "", today: date, by: User | None
) -> InstalmentPlan:
    """No instalments from that day on, and none with the next annual bill."""
    lock_accounts([contract.customer_id])
    _check_first_day(contract, valid_from, is_taken_over=False, today=today)
    row = newest_plans([contract.pk]).get(contract.pk)
    if row is None or (not row.plan.schedule.per_year and row.valid_from <= valid_from):
        raise Refusal("Contract %(number)s has no instalment plan.", number=contract.number)
    plan = Plan(
        schedule=replace(row.plan.schedule, valid_from=valid_from, per_year=0),
        amount=ZERO,
        vat_percent=row.plan.vat_percent,
        basis=Basis.AGREED,
        reason=checked_reason(reason) if reason.strip() else "",
    )
    _set_count(contract, 0)
    return _adopt([Proposal(contract=contract, plan=plan)], today=today, by=by)[0]


def preview_adjustment(version: SheetVersion, *, page: int = 1, today: date) -> list[Proposal]:
    """Each plan moves by the percentage by which its own year's cost has moved since the prices that it reflects."""
    _refuse_unless_in_force(version)
    return proposals_for(_on_page(version, page, today), version, today)


def fingerprint(proposals: Sequence[Proposal]) -> str:
    return sha256_of([(one.contract.pk, one.plan.amount) for one in proposals if one.plan])


@service(Role.OPERATOR)
def adjust_plans(
    version: SheetVersion, *, page: int = 1, seen: str = "", today: date, by: User | None
) -> list[InstalmentPlan]:
    """Those of the page at once, the others by a worker. `seen` is the `fingerprint` of the page as it was shown."""
    _refuse_unless_in_force(version)
    proposals = _locked_proposals(_on_page(version, page, today), version, today)
    if not _start_run(version, proposals, today=today, by=by) and not any(one.plan for one in proposals):
        raise Refusal("No instalment plan is left to adjust to these prices.")
    if seen and seen != fingerprint(proposals):
        raise Refusal("This has changed since you opened it. Look at it again.")
    return _adopt(proposals, today=today, by=by)


def pages_of(version: SheetVersion | None, *, today: date) -> "Paginator[int]":
    """The ids of the contracts that may be adjusted to the version or, without one, lack a plan."""
    return Paginator(_concerned(version, today).values_list("pk", flat=True), BATCH_SIZE)


def work_on_plans(*, today: date) -> bool:
    """One batch of a run in one transaction. It says whether there was a run."""
    with transaction.atomic():
        waiting = PlanRun.objects.filter(finished_at=None).order_by("pk")
        if (run := waiting.select_for_update(skip_locked=True).first()) is None:
            return False
        left = _concerned(run.version, today).filter(pk__gt=run.done_to, pk__lte=run.last)
        ids = list(left.values_list("pk", flat=True)[:BATCH_SIZE])
        if ids and (run.version is None or _is_in_force(run.version)):
            with acting_as(run.started_by):
                proposals = _locked_proposals(ids, run.version, today)
                run.made += len(_adopt(proposals, today=today, by=run.started_by))
            run.left_out += [one.contract.pk for one in proposals if one.problem]
            run.done_to = ids[-1]
        else:
            run.finished_at = timezone.now()
        run.save()
    return True


def _concerned(version: SheetVersion | None, today: date) -> QuerySet[Contract]:
    return contracts_to_adjust(version, today=today) if version else contracts_without_plan(today=today)


def _on_page(version: SheetVersion | None, page: int, today: date) -> list[int]:
    return list(pages_of(version, today=today).get_page(page))


def proposals_for(ids: Sequence[int], version: SheetVersion | None, today: date) -> list[Proposal]:
    planner = _planner(ids, today)
    return list(planner.adjustments(version) if version else planner.first_plans())


def _locked_proposals(ids: Sequence[int], version: SheetVersion | None, today: date) -> list[Proposal]:
    """Without a contract that someone else has dealt with while this waited for its account."""
    lock_accounts(Contract.objects.filter(pk__in=ids).values_list("customer_id", flat=True))
    return proposals_for(
        list(_concerned(version, today).filter(pk__in=ids).values_list("pk", flat=True)), version, today
    )


def _start_run(
    version: SheetVersion | None, proposals: Sequence[Proposal], *, today: date, by: User | None
) -> PlanRun | None:
    """None if one page holds all."""
    if pages_of(version, today=today).num_pages == 1:
        return None
    if PlanRun.objects.filter(version=version, finished_at=None).exists():
        raise Refusal("These plans are being made already.")
    start_job(TASK)
    last = Contract.objects.latest("pk").pk
    return PlanRun.objects.create(
        version=version, last=last, made=sum(1 for one in proposals if one.plan), started_by=by
    )


def _is_in_force(version: SheetVersion) -> bool:
    return version in versions_in_force([version.tariff_id])[version.tariff_id]


def _refuse_unless_in_force(version: SheetVersion) -> None:
    if not _is_in_force(version):
        raise Refusal("Instalments can only follow a price sheet that is approved and has not been superseded.")


def _planner(contract_ids: Sequence[int], today: date) -> Planner:
    """An instalment is due no sooner than two weeks after its notice has arrived (§ 27(1))."""
    return Planner(contract_ids, today=today, earliest=payment_terms().due_date(today))


def _proposed(contract: Contract, today: date) -> Proposal:
    planner = _planner([contract.pk], today)
    fresh = planner.contracts[contract.pk]
    return planner.calculated(fresh, valid_from=planner.earliest, per_year=fresh.instalments)


def _set_count(contract: Contract, per_year: int) -> None:
    """The next annual bill announces its plan by the contract."""
    contract.instalments = per_year
    contract.save(update_fields=["instalments"])


def _check_first_day(contract: Contract, valid_from: date, *, is_taken_over: bool, today: date) -> None:
    if is_taken_over and contract.entries.filter(kind=Entry.Kind.INSTALMENT, reversal=None).exists():
        raise Refusal("Instalments have already been booked for this contract, so there is no plan to take over.")
    if valid_from < today and not is_taken_over:
        raise Refusal("A plan cannot be changed for the past. Choose today or a later day.")
    if not add_months(today, -MONTHS_AHEAD) <= valid_from <= add_months(today, MONTHS_AHEAD):
        raise Refusal("%(day)s is more than two years from today.", day=valid_from)


def _after_those_that_stay(contract: Contract, valid_from: date, *, today: date) -> date:
    """An instalment that is due or has been paid is its month's one, so the new plan starts after it."""
    booked = contract.entries.filter(kind=Entry.Kind.INSTALMENT, reversal=None)
    staying = booked.exclude(pk__in=changeable(booked, today=today).filter(supply_date__gte=valid_from))
    last: date | None = staying.aggregate(last=Max("supply_date"))["last"]
    return last + DAY if last and last >= valid_from else valid_from


def _check_notice(contract: Contract, plan: Plan, *, earliest: date) -> None:
    """Before the notice can take effect, only what had been announced may fall due, or less."""
    if plan.schedule.valid_from >= earliest:
        return
    known, early = load_plans([contract.pk])[contract.pk], Period(plan.schedule.valid_from, earliest - DAY)
    announced = called_for(known, early)
    for day, amount in called_for([*known, plan], early).items():
        if amount > announced.get(day, ZERO):
            raise Refusal(
                "The instalment on %(day)s would fall due before the time to pay has passed. "
                "Let the plan start on %(earliest)s or later.",
                day=day,
                earliest=earliest,
            )


def _adopt(
    proposals: Sequence[Proposal], *, sends_notices: bool = True, today: date, by: User | None
) -> list[InstalmentPlan]:
    rows = insert_rows(
        InstalmentPlan.of(one.plan, contract_id=one.contract.pk, version_id=one.version_id, made_by_id=by and by.pk)
        for one in proposals
        if one.plan
    )
    if rows:
        book_instalments_of([row.contract_id for row in rows], today=today)
    if rows and sends_notices:
        queue_notices(rows, earliest=payment_terms().due_date(today), today=today)
    return rows
