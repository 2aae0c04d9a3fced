"""Which debts are disputed, deferred or being paid off."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum

from billing.models import Entry
from core.money import ZERO
from payments.models import Pause


@dataclass(frozen=True)
class Standing:
    pause: Pause
    still_open: Decimal
    missed: date | None
    """The part that has broken a payment plan."""
    holds: bool


def standings(pauses: QuerySet[Pause], *, today: date) -> list[Standing]:
    found = []
    for pause in pauses.annotate(still_open=Sum("debts__open_amount", default=ZERO)):
        missed = pause.plan.missed(still_open=pause.still_open, today=today) if pause.plan else None
        is_over = pause.ended_date or missed or (pause.until_date or today) < today or not pause.still_open
        found.append(Standing(pause, pause.still_open, missed, holds=not is_over))
    return found


def unended_pauses() -> QuerySet[Pause]:
    """Those with something open."""
    return Pause.objects.filter(ended_date=None, pk__in=Entry.objects.filter(open_amount__gt=0).values("pauses"))


def paused_items(*, today: date, begun_by: date | None = None) -> QuerySet[Entry]:
    """Neither reminded of nor collected by direct debit."""
    begun = unended_pauses().filter(start_date__lte=begun_by or date.max)
    holding = [one.pause.pk for one in standings(begun, today=today) if one.holds]
    debts = list(Entry.objects.filter(pauses__in=holding).values_list("pk", flat=True))
    return Entry.objects.filter(Q(pk__in=debts) | Q(concerns__in=debts), open_amount__gt=0)


def paid_ahead(customer_ids: Iterable[int], *, today: date) -> dict[int, Decimal]:
    """By customer. Money that names no item goes to the oldest debts, so a plan can absorb running instalments."""
    plans = Pause.objects.filter(customer__in=list(customer_ids), kind=Pause.Kind.PLAN, ended_date=None)
    ahead: dict[int, Decimal] = defaultdict(Decimal)
    for one in standings(plans, today=today):
        if one.pause.plan:
            ahead[one.pause.customer_id] += one.pause.plan.ahead(still_open=one.still_open, today=today)
    return ahead
