"""The approval of a price change, held against the bills that have been issued."""

from collections.abc import Mapping
from decimal import Decimal

from billing.queries.impact import last_billed_day
from core.messages import Refusal
from core.models import User
from core.periods import DAY
from core.roles import OFFICE, Role, service
from core.services.approval import Decision
from tariffs.clauses import Cause
from tariffs.models import PriceChange
from tariffs.services.changes import approve_change, submit_change


@service(Role.OPERATOR)
def submit_price_change(change: PriceChange, *, by: User) -> PriceChange:
    change = submit_change(change, by=by)
    _refuse_catch_up_on_billed_days(change)
    return change


@service(*OFFICE)
def approve_price_change(
    change: PriceChange, *, decision: Decision, charged: Mapping[str, Decimal] | None = None, by: User
) -> PriceChange:
    change = approve_change(change, decision=decision, charged=charged, by=by)
    _refuse_catch_up_on_billed_days(change)
    return change


def _refuse_catch_up_on_billed_days(change: PriceChange) -> None:
    catches_up = any(one.cause in (Cause.NONE, Cause.CATCH_UP) and one.new > one.old for one in change.working.prices)
    if catches_up and (billed := last_billed_day(change.tariff, since=change.valid_from)):
        raise Refusal(
            "Heat has been billed up to %(billed)s, and billed days are never charged again. "
            "A catch-up can start on %(day)s at the earliest.",
            billed=billed,
            day=billed + DAY,
        )
