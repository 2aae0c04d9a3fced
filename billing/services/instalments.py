"""Booking the instalments that plans call for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import islice

from django.db import transaction
from django.db.models import Max

from billing.calculation.instalments import Plan
from billing.models import BilledPeriod, Entry, InstalmentPlan
from billing.services.ledger import lock_accounts, settle_accounts
from contracts.models import Contract
from core.periods import DAY, Period, month_of
from core.queries import the_utility, vat_table
from core.vat import VatClass
from core.working_days import next_working_day

DAYS_AHEAD = 14
"""An instalment is booked this early, so that a direct debit can be sent in time."""
BATCH_SIZE = 1000


def book_instalments(*, today: date) -> int:
    """Books what is missing up to `DAYS_AHEAD` from today, once, and says how many."""
    with_plans = InstalmentPlan.objects.order_by("contract_id").values_list("contract_id", flat=True).distinct()
    ids, count = iter(list(with_plans)), 0
    while batch := list(islice(ids, BATCH_SIZE)):
        with transaction.atomic():
            count += len(book_instalments_of(batch, today=today))
    return count


def book_instalments_of(contract_ids: Sequence[int], *, today: date) -> list[Entry]:
    """For services, which have opened the transaction."""
    lock_accounts(Contract.objects.filter(pk__in=contract_ids).values_list("customer_id", flat=True))
    plans = defaultdict(list)
    for row in InstalmentPlan.objects.filter(contract__in=contract_ids).order_by("pk"):
        plans[row.contract_id].append(row.plan)
    booked = Entry.objects.filter(contract__in=contract_ids, kind=Entry.Kind.INSTALMENT).order_by()
    last_booked = dict(booked.values_list("contract_id").annotate(Max("supply_date")))
    claims = BilledPeriod.objects.filter(contract__in=contract_ids)
    last_billed = dict(claims.values_list("contract_id").annotate(Max("end_date")))
    vat, state, entries = vat_table(), the_utility().state, []
    for contract in Contract.objects.filter(pk__in=list(plans)):
        done = [contract.start_date - DAY, contract.billed_elsewhere_to, last_billed.get(contract.pk)]
        if contract.pk in last_booked:
            done.append(month_of(last_booked[contract.pk]).end)
        first = max(day for day in done if day) + DAY
        last = min(today + timedelta(days=DAYS_AHEAD), contract.end_date or date.max)
        entries += [
            Entry(
                customer_id=contract.customer_id,
                contract=contract,
                kind=Entry.Kind.INSTALMENT,
                date=min(today, day),
                due_date=next_working_day(day, state=state),
                amount=plan.amount,
                supply_date=day,
                vat_percent=vat.percent(VatClass.HEAT, day),
            )
            for day, plan in (_due(plans[contract.pk], Period(first, last)) if first <= last else ())
        ]
    Entry.objects.bulk_create(entries)
    settle_accounts({entry.customer_id for entry in entries}, day=today)
    return entries


def _due(plans: Sequence[Plan], period: Period) -> Iterator[tuple[date, Plan]]:
    """At most one a month. `plans` are in the order in which they were made."""
    months = set()
    for day, position in sorted((day, at) for at, plan in enumerate(plans) for day in plan.schedule.days_in(period)):
        is_superseded = any(later.schedule.valid_from <= day for later in plans[position + 1 :])
        if plans[position].amount and not is_superseded and month_of(day) not in months:
            months.add(month_of(day))
            yield day, plans[position]
