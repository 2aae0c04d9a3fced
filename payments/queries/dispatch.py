"""When letters really went out, and from when their debts are therefore in default (AVBFernwärmeV § 27)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.utils import timezone

from billing.calculation.due_dates import PaymentTerms
from billing.models import Delivery, Entry, InstalmentPlan, Letter
from billing.queries.letters import LEAST_DAYS_TO_PAY
from core.queries import the_utility


@dataclass(frozen=True, order=True)
class Dispatch:
    two_weeks_on: date
    """After it arrived."""
    day: date


def load_dispatches(letter_ids: Iterable[int]) -> dict[int, Dispatch]:
    """By letter, the sending that arrived first. One that has not gone out is missing."""
    deliveries = Delivery.objects.filter(letter__in=list(letter_ids))
    utility, found = the_utility(), defaultdict(list)
    for letter, posted, mailed in deliveries.values_list("letter_id", "print_file__posted_date", "mail__sent_at"):
        if day := posted or (mailed and timezone.localdate(mailed)):
            postal_days = utility.postal_days if posted else 0
            terms = PaymentTerms(payment_days=LEAST_DAYS_TO_PAY, postal_days=postal_days, state=utility.state)
            found[letter].append(Dispatch(terms.due_date(day), day))
    return {letter: min(sendings) for letter, sendings in found.items()}


def load_due_dates(entries: Sequence[Entry]) -> dict[int, date | None]:
    """By entry, the last day to pay it in time. None if the letter that asks for it has not gone out."""
    letters = asking_letters(entries)
    dispatches = load_dispatches(letters.values())

    def due(entry: Entry) -> date | None:
        if entry.pk not in letters:
            return entry.due_date
        dispatch = dispatches.get(letters[entry.pk])
        return max(entry.due_date, dispatch.two_weeks_on) if dispatch else None

    return {entry.pk: due(entry) for entry in entries}


def asking_letters(entries: Sequence[Entry]) -> dict[int, int]:
    """By entry: a bill's own letter, or the bill or notice that announced an instalment."""
    instalments = [entry for entry in entries if entry.kind == Entry.Kind.INSTALMENT]
    contracts = {entry.contract_id for entry in instalments}
    plans = defaultdict(list)
    for row in InstalmentPlan.objects.filter(contract__in=contracts).only("contract", "valid_from", "bill"):
        plans[row.contract_id].append(row)
    notices = Letter.objects.filter(contract__in=contracts, kind=Letter.Kind.INSTALMENT_NOTICE)
    by_number = dict(notices.values_list("content__context__fields__number", "pk"))
    bills = Q(bill__in=[entry.bill_id for entry in entries if entry.bill_id]) | Q(bill__plan__contract__in=contracts)
    by_bill = dict(Letter.objects.filter(bills).values_list("bill_id", "pk"))
    letters = {entry.pk: by_bill.get(entry.bill_id or 0) for entry in entries if entry.kind == Entry.Kind.BILL}
    for entry in instalments:
        begun = [row for row in plans[entry.contract_id or 0] if row.valid_from <= (entry.supply_date or entry.date)]
        if begun:
            row = begun[0]
            letters[entry.pk] = by_bill.get(row.bill_id) if row.bill_id else by_number.get(row.number)
    return {key: letter for key, letter in letters.items() if letter}
