"""What Vorlauf does by itself: draft the changes that are due, and keep them up to date until they are decided."""

from datetime import date, timedelta

from core.models import State, User
from core.roles import service
from core.services import approval
from core.services.records import locked
from tariffs import clauses
from tariffs.models import PriceChange, Tariff
from tariffs.models.changes import UNDECIDED
from tariffs.queries.changes import figures
from tariffs.queries.changes_due import Due, due_days
from tariffs.services.changes import mark_discarded, store_working

PARTIAL_LEAD = timedelta(days=14)
"""Until this close to the day, a clause that is ready waits for the others, so that one decision covers them all."""


@service()
def draft_due_change(tariff: Tariff, *, today: date, by: User | None) -> PriceChange | None:
    """The scheduled change that it has just made, if any. Changes follow each other, so one is open at a time."""
    tariff = locked(tariff)
    days = {due.day: due for due in due_days([tariff], today=today)}
    undecided = list(PriceChange.objects.filter(UNDECIDED, tariff=tariff).select_for_update(no_key=True))
    for change in undecided:
        if change.kind == PriceChange.Kind.SCHEDULED:
            _keep_current(change, days.get(change.valid_from))
    drafted = {change.valid_from for change in undecided if change.is_undecided and change.deals_with_due_clauses}
    for due in days.values():
        if due.day in drafted:
            return None
        if due.working and due.working.ready:
            is_early = due.working.waiting and today < due.day - PARTIAL_LEAD
            return None if is_early else _draft_once(due, due.working)
    return None


def _draft_once(due: Due, working: clauses.PriceChange) -> PriceChange | None:
    scheduled = {"valid_from": due.day, "kind": PriceChange.Kind.SCHEDULED}
    if PriceChange.objects.filter(base=due.base, **scheduled).exists():
        return None
    change = PriceChange(tariff=due.tariff, plan_document=clauses.plan_to_json(clauses.Plan()), **scheduled)
    store_working(change, base=due.base, working=working)
    approval.mark_submitted(change, by=None)
    return change


def _keep_current(change: PriceChange, due: Due | None) -> None:
    """One that was withdrawn or sent back is in an operator's hands. One that lacks a value again waits for it."""
    if due is None:
        mark_discarded(change)
    elif change.state == State.SUBMITTED and due.working and due.working.ready:
        earlier = (change.base_id, change.working_document)
        now = (due.base.pk, clauses.change_to_json(due.working))
        if now == earlier:
            return
        store_working(change, base=due.base, working=due.working)
        if figures(list(now)) == figures(list(earlier)):
            change.save()
        else:
            approval.mark_submitted(change, by=None)
