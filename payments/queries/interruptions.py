"""Whether there are grounds to interrupt a supply (AVBFernwärmeV § 33(2))."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet

from billing.models import Entry
from core.messages import Message
from core.money import ZERO
from core.periods import DAY
from payments.models import Interruption, RemindedDebt
from payments.queries.arrears import load_principals
from payments.queries.dispatch import load_dispatches
from payments.queries.pauses import paused_items


@dataclass(frozen=True)
class Grounds:
    arrears: Decimal
    """What is open of the principal that the threat named."""
    earliest: date | None
    obstacle: Message | None


def settled_interruptions() -> QuerySet[Interruption]:
    """Nothing is open of the principal that their threat named."""
    unpaid = RemindedDebt.objects.filter(reminder=OuterRef("threat"), debt__open_amount__gt=0)
    return Interruption.objects.filter(~Exists(unpaid))


def load_grounds(cases: Sequence[Interruption], *, today: date, day: date | None = None) -> dict[int, Grounds]:
    """As they are now, or as they were on the morning of `day`."""
    rows = list(RemindedDebt.objects.filter(reminder__in=[case.threat_id for case in cases]).select_related("debt"))
    principals = load_principals([row.debt for row in rows])
    paused = set(paused_items(today=today, begun_by=day).values_list("pk", flat=True))
    sent = load_dispatches(case.threat.letter_id or 0 for case in cases)

    def owed(debt: Entry) -> Decimal:
        return principals[debt.pk].open_on(day) if day else debt.open_amount

    found = {}
    for case in cases:
        debts = [row.debt for row in rows if row.reminder_id == case.threat_id and owed(row.debt) > 0]
        dispatch = sent.get(case.threat.letter_id or 0)
        earliest = max(dispatch.two_weeks_on, case.threat.pay_by_date) + DAY if dispatch else None
        obstacle = _obstacle(case, [debt.pk in paused for debt in debts], earliest, day or today)
        found[case.pk] = Grounds(sum((owed(debt) for debt in debts), ZERO), earliest, obstacle)
    return found


def _obstacle(case: Interruption, are_paused: Sequence[bool], earliest: date | None, day: date) -> Message | None:
    if not are_paused:
        return Message("The arrears that the threat named have been settled.")
    if all(are_paused):
        return Message("The arrears that the threat named are disputed, deferred or part of a payment plan.")
    if (case.contract.end_date or day) < day:
        return Message("The contract ended on %(day)s.", day=case.contract.end_date)
    if earliest is None:
        return Message("The threat has not been posted yet. The two weeks start when it arrives.")
    if day < earliest:
        return Message("The customer has two weeks from the arrival of the threat. Wait until %(day)s.", day=earliest)
    return None
