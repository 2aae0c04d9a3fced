"""Pre-notifying what no bill or instalment notice has announced under the mandate that now holds."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db.models import Max
from django.db.models.functions import Now

from billing.models import Entry, Letter, PreNotification
from billing.presentation.payment import debit_facts
from billing.services.instalments import load_plans, owed_in
from billing.services.ledger import lock_accounts
from billing.services.letters import NewLetter, queue_letters
from billing.services.payments import checked_reason
from billing.services.pre_notifications import direct_debit
from contracts.models import Contract, Mandate
from contracts.queries.mandates import Mandates
from contracts.services.mandates import record_mandate, resume_mandate
from core.bulk import batches, insert_rows
from core.messages import Message, Refusal
from core.models import User, Utility
from core.periods import DAY, Period, add_months, month_of
from core.queries import the_utility
from core.roles import Role, acting_as, require_role, service
from core.services.documents import Upload
from core.working_days import next_working_day
from payments.models import CollectionChoice
from payments.queries.pauses import paused_items
from payments.queries.sepa_due import load_debts, plans_to_notify
from payments.queries.sepa_items import name_of
from payments.sepa.bank_days import next_bank_day

TIME_TO_POST = timedelta(days=3)


@service(Role.OPERATOR)
def add_mandate(
    mandate: Mandate, *, scan: Upload | None = None, is_taken_over: bool = False, today: date, by: User | None
) -> Mandate:
    """Under one that `is_taken_over` from earlier books, the customer knows the running instalments already."""
    mandate = record_mandate(mandate, scan=scan, today=today, by=by)
    if is_taken_over:
        insert_rows(
            PreNotification(mandate=mandate, plan_id=plan, date=today, first_date=today)
            for own, _, plan in plans_to_notify(today=today, customer_ids=[mandate.customer_id])
            if own == mandate
        )
    _notify([mandate.customer_id], today=today)
    return mandate


@service(Role.OPERATOR)
def use_again(mandate: Mandate, *, reason: str, today: date, by: User | None) -> Mandate:
    mandate = resume_mandate(mandate, reason=reason, today=today, by=by)
    _notify([mandate.customer_id], today=today)
    return mandate


@service(Role.OPERATOR)
def pause_collection(entry: Entry, *, reason: str, by: User | None) -> None:
    """The customer pays this debt in another way, or not yet."""
    _lock_open(entry)
    _choose([entry.pk], is_paused=True, reason=checked_reason(reason))


@service(Role.OPERATOR)
def resume_collection(entry: Entry, *, today: date, by: User | None) -> None:
    """With the costs and interest that it has caused, and after a new notice."""
    _lock_open(entry)
    if not Mandates([entry.customer_id]).usable(entry.customer_id, entry.contract_id, day=today):
        raise Refusal("No mandate is in use for this item.")
    if paused_items(today=today).filter(pk=entry.pk).exists():
        raise Refusal("A dispute, deferral or payment plan holds this item back. End that first.")
    if any(debt.entry == entry for debt in load_debts(today=today, customer_ids=[entry.customer_id])):
        raise Refusal("This item is going to be collected already.")
    caused = entry.consequences.filter(open_amount__gt=0).values_list("pk", flat=True)
    _choose([entry.pk, *caused], is_paused=False, reason="")
    _notify([entry.customer_id], today=today)


def send_debit_notices(*, today: date, by: User | None) -> int:
    """One letter for each mandate that needs one. Says how many."""
    require_role(by, Role.OPERATOR)
    count = 0
    for batch in batches(sorted(Mandates().customer_ids)):
        with acting_as(by):
            lock_accounts(batch)
            count += _notify(batch, today=today)
    return count


def _lock_open(entry: Entry) -> None:
    lock_accounts([entry.customer_id])
    entry.refresh_from_db()
    if entry.open_amount <= 0:
        raise Refusal("Nothing is owed on this entry.")


def _choose(entry_ids: Sequence[int], *, is_paused: bool, reason: str) -> None:
    for key in entry_ids:
        choice = {"is_paused": is_paused, "reason": reason, "made_at": Now()}
        CollectionChoice.objects.update_or_create(entry_id=key, defaults=choice)


@dataclass
class _News:
    entries: list[Entry] = field(default_factory=list)
    plan_ids: list[int] = field(default_factory=list)
    instalments: list[Entry] = field(default_factory=list)
    """Those of the next twelve months that are not booked yet."""


def _notify(customer_ids: Collection[int], *, today: date) -> int:
    """Of locked accounts."""
    news: dict[Mandate, _News] = defaultdict(_News)
    for debt in load_debts(today=today, customer_ids=customer_ids):
        if not debt.is_notified:
            news[debt.mandate].entries.append(debt.entry)
    _add_plans(news, customer_ids, today=today)
    if not news:
        return 0
    utility = the_utility()
    firsts = [next_bank_day(today + TIME_TO_POST + timedelta(days=mandate.notice_days)) for mandate in news]
    letters = queue_letters(
        [_letter(mandate, own, first, utility) for (mandate, own), first in zip(news.items(), firsts, strict=True)],
        today=today,
    )
    insert_rows(
        PreNotification(mandate=mandate, letter=letter, entry_id=entry, plan_id=plan, date=today, first_date=first)
        for (mandate, own), letter, first in zip(news.items(), letters, firsts, strict=True)
        for entry, plan in [*((one.pk, None) for one in own.entries), *((None, key) for key in own.plan_ids)]
    )
    return len(letters)


def _add_plans(news: dict[Mandate, _News], customer_ids: Collection[int], *, today: date) -> None:
    plan_ids = defaultdict(list)
    for mandate, contract_id, plan_id in plans_to_notify(today=today, customer_ids=customer_ids):
        plan_ids[mandate, contract_id].append(plan_id)
    if not plan_ids:
        return
    contracts = Contract.objects.prefetch_related("rhythm_changes").in_bulk([key for _, key in plan_ids])
    plans, state = load_plans(list(contracts)), the_utility().state
    booked = Entry.objects.filter(contract__in=list(contracts), kind=Entry.Kind.INSTALMENT, reversal=None).order_by()
    last_booked = dict(booked.values_list("contract_id").annotate(Max("supply_date")))
    for (mandate, key), own in plan_ids.items():
        start = max(today, month_of(last_booked[key]).end + DAY) if key in last_booked else today
        ahead = owed_in(Period(start, add_months(start, 12) - DAY), contracts[key], plans[key])
        if ahead:
            news[mandate].plan_ids += own
            news[mandate].instalments += [
                Entry(
                    contract=contracts[key],
                    kind=Entry.Kind.INSTALMENT,
                    supply_date=day,
                    due_date=next_working_day(day, state=state),
                    open_amount=amount,
                )
                for day, amount in ahead.items()
            ]


def _letter(mandate: Mandate, news: _News, first: date, utility: Utility) -> NewLetter:
    debits = [
        {"day": next_bank_day(max(entry.due_date, first)), "name": name_of(entry), "amount": entry.open_amount}
        for entry in sorted([*news.entries, *news.instalments], key=lambda entry: entry.due_date)
    ]
    return NewLetter(
        customer=mandate.customer,
        contract=mandate.contract,
        kind=Letter.Kind.DEBIT_NOTICE,
        title=Message("We will collect by direct debit"),
        template="payments/debit_notice_pdf.html",
        context={
            "holder": mandate.holder,
            "facts": debit_facts(direct_debit(mandate, utility)),
            "debits": debits,
            "has_instalments": bool(news.instalments),
        },
        stylesheets=["payment.css"],
    )
