"""From when each debt may be collected, given what the customer has been told."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import F, Max, Q, QuerySet

from billing.calculation.instalments import Schedule
from billing.models import Entry, InstalmentPlan, Letter, PreNotification
from billing.queries.account import with_bill_numbers
from contracts.models import Mandate
from contracts.queries.mandates import Mandates
from core.messages import Refusal
from core.periods import Period
from core.values import from_document
from payments.models import Pause
from payments.queries.dispatch import load_dispatches
from payments.queries.sepa_items import going_to_be_collected
from payments.sepa.bank_days import MAX_LEAD, first_collection_day, next_bank_day

USUAL_LEAD = timedelta(days=7)


@dataclass(frozen=True, kw_only=True)
class Debt:
    entry: Entry
    mandate: Mandate
    is_notified: bool
    ready: date | None
    """None until a letter that pre-notifies it has gone out."""

    def collected_on(self, today: date) -> date:
        assert self.ready
        return next_bank_day(max(self.ready, first_collection_day(today)))


@dataclass(frozen=True, kw_only=True)
class _Notice:
    made_at: datetime
    ready: date | None
    since: date
    amount: Decimal | None
    schedule: Any

    def covers(self, instalment: Entry) -> bool:
        """Less than was announced may be collected, but never more, and only for a day that was announced."""
        day = instalment.supply_date
        if not (day and self.amount and day >= self.since and instalment.amount <= self.amount):
            return False
        return any(from_document(Schedule, self.schedule).days_in(Period(day, day)))


def load_debts(*, today: date, customer_ids: Collection[int] | None = None) -> list[Debt]:
    """All that are going to be collected."""
    entries = Entry.objects.filter(going_to_be_collected(today=today))
    if customer_ids is not None:
        entries = entries.filter(customer__in=customer_ids)
    named = with_bill_numbers(entries).select_related("customer").annotate(chosen_at=F("collection_choice__made_at"))
    found = list(named.order_by("customer_id", "due_date", "pk"))
    mandates = Mandates({entry.customer_id for entry in found})
    contracts = {entry.contract_id for entry in found if entry.kind == Entry.Kind.INSTALMENT}
    of_entries = _notices(PreNotification.objects.filter(entry__in=[entry.pk for entry in found]), by="entry")
    of_plans = _notices(PreNotification.objects.filter(plan__contract__in=contracts), by="plan__contract")
    # A debt that was held back is announced anew.
    pauses = Pause.objects.filter(debts__open_amount__gt=0).order_by()
    paused = dict(pauses.values_list("debts").annotate(Max("start_date")))
    debts = []
    for entry in found:
        if mandate := mandates.usable(entry.customer_id, entry.contract_id, day=today):
            notices = of_entries[mandate.pk, entry.pk] or [
                notice for notice in of_plans[mandate.pk, entry.contract_id] if notice.covers(entry)
            ]
            notices = [notice for notice in notices if notice.since >= paused.get(entry.pk, date.min)]
            notices = [notice for notice in notices if not entry.chosen_at or notice.made_at >= entry.chosen_at]
            ready = min((max(notice.ready, entry.due_date) for notice in notices if notice.ready), default=None)
            debts.append(Debt(entry=entry, mandate=mandate, is_notified=bool(notices), ready=ready))
    return debts


def due_by(debts: list[Debt], *, until: date, today: date) -> list[Debt]:
    """Those that a file made today takes."""
    if not today <= until <= today + MAX_LEAD:
        raise Refusal("Banks take debits up to 14 days ahead. Give a day from today to %(day)s.", day=today + MAX_LEAD)
    return [
        debt
        for debt in debts
        if debt.ready and debt.ready <= until
        if debt.collected_on(today) <= min(today + MAX_LEAD, debt.mandate.last_day)
    ]


def plans_to_notify(*, today: date, customer_ids: Collection[int] | None = None) -> Iterator[tuple[Mandate, int, int]]:
    """Each plan with instalments to come that its mandate has no notice of: the mandate, the contract and the plan."""
    mandates = Mandates(customer_ids)
    plans = InstalmentPlan.objects.filter(contract__customer__in=mandates.customer_ids)
    plans = plans.filter(Q(contract__end_date=None) | Q(contract__end_date__gte=today))
    notified = set(PreNotification.objects.filter(plan__in=plans).values_list("mandate_id", "plan_id"))
    overtaken_from: dict[int, date] = {}
    for key, customer, contract, start, amount in plans.order_by("-pk").values_list(
        "pk", "contract__customer_id", "contract_id", "valid_from", "amount"
    ):
        end = overtaken_from.get(contract, date.max)
        overtaken_from[contract] = min(start, end)
        mandate = mandates.usable(customer, contract, day=today)
        if mandate and amount and max(start, today) < end and (mandate.pk, key) not in notified:
            yield mandate, contract, key


def _notices(rows: QuerySet[PreNotification], *, by: str) -> dict[tuple[int, int | None], list[_Notice]]:
    dispatches = load_dispatches(rows.exclude(letter=None).values_list("letter", flat=True))
    notices = defaultdict(list)
    for mandate, key, days, letter, kind, since, first, made_at, amount, schedule in rows.values_list(
        *("mandate", by, "mandate__notice_days", "letter", "letter__kind", "date", "first_date", "made_at"),
        *("plan__amount", "plan__document__schedule"),
    ):
        ready = None if letter else first
        if sent := dispatches.get(letter):
            # A bill or a new instalment falls due no sooner than two weeks after receipt (AVBFernwärmeV § 27(1)).
            asks_anew = kind != Letter.Kind.DEBIT_NOTICE
            ready = max(first, sent.two_weeks_on if asks_anew else sent.day + timedelta(days=days))
        notices[mandate, key].append(
            _Notice(made_at=made_at, ready=ready, since=since, amount=amount, schedule=schedule)
        )
    return notices
