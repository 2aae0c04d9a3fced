"""A billing run: preview, release and issue, batch by batch. Each batch is one transaction."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter

from django.db import transaction
from django.db.models import QuerySet

from billing.models import BillingRun, BillingSettings, RunItem
from billing.queries.cases import load_contracts
from billing.queries.drafts import Outcome, Request, draft_bills
from billing.queries.runs import contracts_of, due_runs
from billing.services.averages import work_out_averages
from billing.services.consumption import lock_for_billing
from billing.services.issuing import issue_bills, payment_terms
from contracts.metering.states import Origin
from core.bulk import batches, insert_rows, new_row, update_rows, without_garbage_collection
from core.jobs import start_job
from core.messages import Message, Refusal, to_json
from core.models import User
from core.money import ZERO
from core.roles import Role, acting_as, service
from core.services.records import locked, save_valid
from core.values import sha256_of
from tariffs.models import Network

BATCH_SIZE = 500
WORKERS = 2
"""Tasks that share one run."""
TASK = "billing.tasks.runs.work_on_run"

State = BillingRun.State
_TO_DO: dict[str, str] = {State.PREVIEWING: RunItem.State.WAITING, State.ISSUING: RunItem.State.READY}
_NOTED = ("state", "problem", "fingerprint", "bills", "kwh", "net", "vat", "deducted", "is_estimated")
_CHARGED = attrgetter("component", "quantity", "amount", "vat_percent")


@service(Role.OPERATOR)
def start_run(run: BillingRun, *, today: date, by: User | None) -> BillingRun:
    if run.end_date > today:
        raise Refusal("The period ends on %(day)s, which is still to come.", day=run.end_date)
    if run.tariff and run.tariff.network_id != run.network_id:
        raise Refusal("The tariff “%(name)s” belongs to another network.", name=str(run.tariff))
    _list_contracts(save_valid(run))
    work_out_averages(run.network, year=run.end_date.year - 1)
    return run


@service(Role.OPERATOR)
def preview_again(run: BillingRun, *, may_estimate: bool, by: User | None) -> BillingRun:
    run = _previewed(run)
    run.items.all().delete()
    run.state, run.preview, run.may_estimate = State.PREVIEWING, run.preview + 1, may_estimate
    run.save()
    _list_contracts(run)
    return run


@service(Role.OPERATOR)
def release_run(run: BillingRun, *, preview: int, dispatch_date: date | None = None, by: User | None) -> BillingRun:
    """`preview` is the one that the person saw. Due dates count from `dispatch_date`, or from the day of issue."""
    run = _previewed(run)
    if run.preview != preview:
        raise Refusal("This has changed since you opened it. Look at it again.")
    if not run.items.filter(state=RunItem.State.READY).exists():
        raise Refusal("The run has no contract that can be billed.")
    run.state, run.released_by, run.dispatch_date = State.ISSUING, by, dispatch_date
    run.save()
    start_workers(run)
    return run


@service(Role.OPERATOR)
def discard_run(run: BillingRun, *, by: User | None) -> BillingRun:
    run = _previewed(run)
    run.items.all().delete()
    run.state = State.DISCARDED
    run.save()
    return run


def prepare_due_runs(*, today: date) -> list[BillingRun]:
    """Each waits for an operator's release, unless the utility has chosen otherwise."""
    settings, started = BillingSettings.current(), []
    for network in Network.objects.all() if settings.prepares_runs else ():
        with transaction.atomic():
            for run in due_runs(locked(network), today=today, delay_days=settings.run_delay_days):
                run.issues_itself = settings.issues_runs
                started.append(start_run(run, today=today, by=None))
    return started


def start_workers(run: BillingRun) -> None:
    for _ in range(WORKERS):
        start_job(TASK, run.pk)


def work_on_batch(run_id: int, *, today: date) -> int:
    """How many contracts it took. With none left, the run goes on to its next state."""
    run = BillingRun.objects.select_related("released_by").get(pk=run_id)
    if not run.is_working:
        return 0
    with acting_as(run.released_by), without_garbage_collection():
        items = list(_to_do(run).select_for_update(skip_locked=True)[:BATCH_SIZE])
        # The preview may have been started again, with other settings, since the run was read.
        if items and BillingRun.objects.filter(pk=run.pk, state=run.state, preview=run.preview).exists():
            _work(run, items, today)
    if not items:
        _finish(run)
    return len(items)


def _previewed(run: BillingRun) -> BillingRun:
    run = locked(run)
    if run.state != State.PREVIEWED:
        raise Refusal("This run has no preview that waits for a decision.")
    return run


def _list_contracts(run: BillingRun) -> None:
    ids = contracts_of(run).order_by("supply_point_id", "start_date").values_list("pk", flat=True)
    for batch in batches(ids, 5 * BATCH_SIZE):
        insert_rows(new_row(RunItem, run_id=run.pk, contract_id=key) for key in batch)
    start_workers(run)


def _to_do(run: BillingRun) -> QuerySet[RunItem]:
    """As a range, to follow the index by state. With `=`, old statistics make PostgreSQL read all that is done."""
    return run.items.filter(state__range=[_TO_DO[run.state]] * 2).order_by("state", "pk")


def _work(run: BillingRun, items: Sequence[RunItem], today: date) -> None:
    ids, is_issuing = [item.contract_id for item in items], run.state == State.ISSUING
    if is_issuing:
        lock_for_billing(ids)
    contracts = load_contracts(ids)
    due_date = payment_terms().due_date(max(today, run.dispatch_date or today))
    requests = [Request(contracts[key], run.period) for key in ids]
    outcomes = draft_bills(
        requests, may_estimate=run.may_estimate, due_date=due_date, issue_date=today if is_issuing else None
    )
    for item, outcome in zip(items, outcomes, strict=True):
        fingerprint = _fingerprint(outcome)
        if is_issuing and outcome.drafts and fingerprint != item.fingerprint:
            outcome.drafts, outcome.problem = [], Message("The bill has changed since the preview. Start a new run.")
        _note(item, outcome, fingerprint, RunItem.State.ISSUED if is_issuing else RunItem.State.READY)
    update_rows(items, _NOTED)
    if is_issuing:
        drafts = [draft for outcome in outcomes for draft in outcome.drafts]
        issue_bills(drafts, today=today, due_date=due_date, run=run, by=run.released_by)


def _fingerprint(outcome: Outcome) -> str:
    """Payments may still arrive after the preview; what is charged may not change."""
    return sha256_of([(draft.period, list(map(_CHARGED, draft.statement.lines))) for draft in outcome.drafts])


def _note(item: RunItem, outcome: Outcome, fingerprint: str, success: RunItem.State) -> None:
    statements = [draft.statement for draft in outcome.drafts]
    item.state = RunItem.State.PROBLEM if outcome.problem else success if statements else RunItem.State.BILLED_BEFORE
    item.problem, item.fingerprint = outcome.problem and to_json(outcome.problem), fingerprint
    item.bills, item.kwh = len(statements), sum((one.kwh for one in statements), Decimal(0))
    item.net, item.vat = sum((one.net for one in statements), ZERO), sum((one.vat for one in statements), ZERO)
    item.deducted = sum((one.deducted for one in statements), ZERO)
    item.is_estimated = any(use.end.origin is Origin.ESTIMATED for one in statements for use in one.meters)


def _discard_overtaken(run: BillingRun) -> None:
    """A waiting preview, such as the one that beat prepared, has nothing left once this run has billed all of it."""
    billed = run.items.filter(state__in=[RunItem.State.ISSUED, RunItem.State.BILLED_BEFORE]).values("contract_id")
    within = BillingRun.objects.filter(
        network_id=run.network_id, state=State.PREVIEWED, start_date__gte=run.start_date, end_date__lte=run.end_date
    )
    for other in within.select_for_update(skip_locked=True):
        if not other.items.values("contract_id").order_by().difference(billed.order_by()).exists():
            discard_run(other, by=None)


def _finish(run: BillingRun) -> None:
    with transaction.atomic():
        run = locked(run)
        if not run.is_working or _to_do(run).exists():
            return
        if run.state == State.ISSUING:
            run.state = State.ISSUED
            _discard_overtaken(run)
        elif run.issues_itself and run.items.filter(state=RunItem.State.READY).exists():
            run.state = State.ISSUING
            start_workers(run)
        else:
            run.state = State.PREVIEWED
        run.save()
