"""Keeping the booked instalments in step with the plans."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max, QuerySet
from django.utils import translation
from django.utils.translation import gettext

from billing.calculation.instalments import Plan, called_for
from billing.models import BilledPeriod, Entry, InstalmentPlan
from billing.queries.cases import load_contracts
from billing.services.ledger import lock_accounts, reverse, settle_accounts
from contracts.models import Contract, Rhythm
from core.bulk import batches, insert_rows, new_row
from core.compiled import compiled
from core.periods import DAY, Period, month_of
from core.queries import the_utility, vat_table
from core.roles import acting_as
from core.vat import VatClass
from core.working_days import next_working_day

DAYS_AHEAD = 14
"""An instalment is booked this early, so that a direct debit can be sent in time."""


def book_instalments(*, today: date) -> int:
    """Books what is missing up to `DAYS_AHEAD` from today, once, and says how many."""
    count = 0
    for batch in batches(
        InstalmentPlan.objects.order_by("contract_id").values_list("contract_id", flat=True).distinct()
    ):
        with acting_as(None):
            count += len(book_instalments_of(batch, today=today))
    return count


def book_instalments_of(contract_ids: Sequence[int], *, today: date) -> list[Entry]:
    """For services, which have opened the transaction. It first reverses what a new plan or an end has overtaken."""
    lock_accounts(Contract.objects.filter(pk__among=contract_ids).values_list("customer_id", flat=True))
    plans = load_plans(contract_ids)
    contracts = load_contracts(plans)
    booked = Entry.objects.filter(contract__among=plans, kind=Entry.Kind.INSTALMENT).order_by()
    _reverse_overtaken(booked, contracts, plans, today=today)
    last_booked = dict(booked.filter(reversal=None).values_list("contract_id").annotate(Max("supply_date")))
    editions = Counter(booked.exclude(reversal=None).values_list("contract_id", "supply_date"))
    claims = BilledPeriod.objects.filter(contract__among=contract_ids)
    last_billed = dict(claims.values_list("contract_id").annotate(Max("end_date")))
    vat, state, entries = vat_table(), the_utility().state, []
    for contract in contracts.values():
        done = [contract.first_day_to_bill - DAY, last_billed.get(contract.pk)]
        if contract.pk in last_booked:
            done.append(month_of(last_booked[contract.pk]).end)
        first, last = max(day for day in done if day) + DAY, today + timedelta(days=DAYS_AHEAD)
        owed = owed_in(Period(first, last), contract, plans[contract.pk]) if first <= last else {}
        entries += [
            new_row(
                Entry,
                customer_id=contract.customer_id,
                contract_id=contract.pk,
                kind=Entry.Kind.INSTALMENT,
                date=min(today, day),
                due_date=next_working_day(day, state=state),
                amount=amount,
                supply_date=day,
                vat_percent=vat.percent(VatClass.HEAT, day),
                edition=editions[contract.pk, day],
            )
            for day, amount in owed.items()
        ]
    insert_rows(entries)
    settle_accounts({entry.customer_id for entry in entries}, day=today)
    return entries


@compiled
def _plans(contract_ids: Iterable[int]) -> QuerySet[InstalmentPlan]:
    return InstalmentPlan.objects.filter(contract__in=contract_ids).order_by("pk")


def load_plans(contract_ids: Sequence[int]) -> dict[int, list[Plan]]:
    """By contract, in the order in which they were made."""
    plans = defaultdict(list)
    for row in _plans(contract_ids):
        plans[row.contract_id].append(row.plan)
    return plans


def owed_in(period: Period, contract: Contract, plans: Sequence[Plan]) -> dict[date, Decimal]:
    """Only on the contract's days, and only while it is billed yearly."""
    days = period.within(contract.start_date, contract.end_date)
    called = called_for(plans, days) if days else {}
    return {day: amount for day, amount in called.items() if contract.rhythm_on(day) == Rhythm.YEARLY}


def changeable(instalments: QuerySet[Entry], *, today: date) -> QuerySet[Entry]:
    """Not yet due, and untouched. One that money has ever gone to may have been deducted by a bill."""
    return instalments.filter(due_date__gt=today, received=None)


def _reverse_overtaken(
    booked: QuerySet[Entry], contracts: Mapping[int, Contract], plans: Mapping[int, list[Plan]], *, today: date
) -> None:
    for entry in changeable(booked, today=today):
        contract, day = contracts[entry.contract_id or 0], entry.supply_date
        if day and owed_in(Period(day, day), contract, plans[contract.pk]) != {day: entry.amount}:
            with translation.override("de"):
                text = gettext("The instalment plan or the contract has changed.")
            reverse(entry, day=today, text=text, by=None)
