"""Drafting a price change and having it approved. Each step locks the tariff first, as a sheet's approval does."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils import timezone

from core.messages import Refusal
from core.models import State, User
from core.roles import OFFICE, Role, service
from core.services import approval
from core.services.records import locked
from tariffs import clauses
from tariffs.clauses import Outcome, wording
from tariffs.models import CarriedVersion, PriceChange, SheetVersion, Tariff
from tariffs.models.changes import UNDECIDED
from tariffs.pricing.sheet import Sheet
from tariffs.queries.changes import calculate, later_versions, people_behind_values, starting_version, why_outdated


@service(Role.OPERATOR)
def draft_change(
    tariff: Tariff, *, on: date, kind: PriceChange.Kind, plan: clauses.Plan, reason: str, by: User
) -> PriceChange:
    if kind == PriceChange.Kind.SCHEDULED:
        raise Refusal("Only Vorlauf itself drafts a scheduled change.")
    return _planned(PriceChange(tariff=locked(tariff), valid_from=on, kind=kind), plan=plan, reason=reason, by=by)


@service(Role.OPERATOR)
def edit_change(change: PriceChange, *, plan: clauses.Plan, reason: str, revision: int, by: User) -> PriceChange:
    locked(change.tariff)
    change = _open_draft(change, revision=revision)
    if change.kind == PriceChange.Kind.SCHEDULED:
        raise Refusal("A scheduled change follows the clauses. Draft one by hand to take its place.")
    return _planned(change, plan=plan, reason=reason, by=by)


@service(Role.OPERATOR)
def recalculate_change(change: PriceChange, *, by: User) -> PriceChange:
    """From the version and the index values as they are now. It is then a draft, to be looked at and submitted."""
    return _calculated(_as_draft(change, by=by), by=by)


@service(Role.OPERATOR)
def submit_change(change: PriceChange, *, by: User) -> PriceChange:
    """A change by hand that deals with a due clause takes the place of the scheduled one."""
    locked(change.tariff)
    change = _open_draft(change)
    _refuse_if_outdated(change)
    approval.mark_submitted(change, by=by)
    if change.deals_with_due_clauses:
        scheduled = PriceChange.objects.filter(
            UNDECIDED, tariff=change.tariff_id, valid_from=change.valid_from, kind=PriceChange.Kind.SCHEDULED
        )
        for replaced in scheduled.exclude(pk=change.pk).select_for_update(no_key=True):
            mark_discarded(replaced)
    return change


@service(Role.OPERATOR)
def discard_change(change: PriceChange, *, by: User) -> None:
    """The record stays, so that it is not drafted again. Its clauses stay due."""
    mark_discarded(_as_draft(change, by=by))


@service(Role.MANAGEMENT)
def send_change_back(change: PriceChange, *, reason: str, by: User) -> None:
    approval.send_back(change, reason=reason, by=by)
    _tell_other_operators(locked(change), "mail/returned.txt", but=by)


@service(*OFFICE)
def approve_change(
    change: PriceChange, *, decision: approval.Decision, charged: Mapping[str, Decimal] | None = None, by: User
) -> PriceChange:
    """Makes the approved version too. `charged` holds, by `PriceResult.key`, the prices that differ from the draft."""
    locked(change.tariff)
    change = approval.open_submitted(change, decision=decision, by=by)
    _refuse_if_outdated(change)
    working = clauses.with_charged(change.working, charged or {})
    later = [one for one in later_versions(change, working) if one.sheet != one.version.sheet]
    change.set_working(working)
    change.version = _new_version(change, clauses.successor(change.base.sheet, working))
    approval.mark_approved(change, decision=decision, by=by)
    _approve_with(change, change.version)
    for one in later:
        version = _new_version(change, one.sheet)
        _approve_with(change, version)
        CarriedVersion.objects.create(change=change, replaced=one.version, version=version)
    _tell_other_operators(change, "mail/approved.txt", but=by)
    return change


def store_working(change: PriceChange, *, base: SheetVersion, working: clauses.PriceChange) -> None:
    """Whoever entered a value has had a hand in the price, and so cannot be the one who approves it."""
    change.base = base
    change.set_working(working)
    change.contributors = sorted({*change.contributors, *people_behind_values(change)})


def mark_discarded(change: PriceChange) -> None:
    approval.note_edit(change, by=None)
    change.state, change.discarded_at = State.DRAFT, timezone.now()
    change.save()


def _planned(change: PriceChange, *, plan: clauses.Plan, reason: str, by: User) -> PriceChange:
    if not reason.strip():
        raise Refusal("Give the reason for the change.")
    change.plan_document, change.reason = clauses.plan_to_json(plan), reason.strip()
    return _calculated(change, by=by)


def _calculated(change: PriceChange, *, by: User) -> PriceChange:
    base = starting_version(change.tariff_id, change.valid_from)
    working = calculate(base, on=change.valid_from, plan=change.plan)
    decided = working.having(Outcome.APPLIED, Outcome.UNDER_THRESHOLD, Outcome.PASSED_OVER, Outcome.REPLACED)
    if working.waiting and not (decided or working.changes_prices):
        raise Refusal("%(name)s", name=wording.sentences(*map(wording.waiting_for, working.waiting)))
    sheet = base.sheet
    if not (decided or working.changes_prices or (sheet.heat_end or date.max) < change.valid_from):
        raise Refusal("This would change nothing: no clause is due on that day, and no price moves.")
    store_working(change, base=base, working=working)
    approval.note_edit(change, by=by)
    change.save()
    return change


def _open_draft(change: PriceChange, *, revision: int | None = None) -> PriceChange:
    change = approval.open_draft(change, revision=revision)
    if change.discarded_at:
        raise Refusal("This price change has been discarded. Draft a new one.")
    return change


def _as_draft(change: PriceChange, *, by: User) -> PriceChange:
    locked(change.tariff)
    if locked(change).state == State.SUBMITTED:
        approval.withdraw(change, by=by)
    return _open_draft(change)


def _refuse_if_outdated(change: PriceChange) -> None:
    if cause := why_outdated(change):
        raise Refusal("%(cause)s The change must be calculated again.", cause=cause)


def _new_version(change: PriceChange, sheet: Sheet) -> SheetVersion:
    version = SheetVersion(tariff=change.tariff)
    version.set_sheet(sheet)
    version.save()
    return version


def _approve_with(change: PriceChange, version: SheetVersion) -> None:
    """The decision on the change is the decision on the versions that it makes."""
    for name in (
        *("state", "contributors", "submitted_by", "submitted_at", "decided_by", "decided_at", "decided_on_paper"),
        *("resolution", "resolution_date", "resolution_document"),
    ):
        setattr(version, name, getattr(change, name))
    version.save()


def _tell_other_operators(change: PriceChange, template: str, *, but: User) -> None:
    """A scheduled change has no author whose turn it would be."""
    if change.kind == PriceChange.Kind.SCHEDULED:
        others = User.objects.with_role(Role.OPERATOR).exclude(pk__in=[*change.contributors, but.pk])
        approval.tell(others, change, template)
