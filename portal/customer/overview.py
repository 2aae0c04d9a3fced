"""What the first page answers: what is owed, and what is next."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet
from django.urls import reverse

from billing.models import Entry
from billing.presentation.payment import transfer_facts
from billing.queries.account import with_bill_numbers
from contracts.metering.states import CARRY_DAYS
from contracts.models import Customer
from contracts.queries.mandates import Mandates
from core.compiled import compiled
from core.messages import Message
from core.money import ZERO
from core.pdf import current_sender
from core.periods import DAY
from portal.customer.outlooks import Standing
from portal.customer.queries import meters_of, readings_of
from tariffs.pricing.sheet import KWH


@dataclass(frozen=True)
class Account:
    customer: Customer
    items: list[Entry]
    debited: set[int]
    """The ids of the items that a mandate covers."""
    has_mandate: bool

    @property
    def balance(self) -> Decimal:
        return sum((item.open_amount for item in self.items), ZERO)

    @property
    def size(self) -> Decimal:
        return abs(self.balance)

    @cached_property
    def transfer(self) -> Sequence[tuple[Message, str]]:
        """Empty if nothing is left for the customer to pay."""
        if all(item.open_amount < 0 or item.pk in self.debited for item in self.items):
            return ()
        bills = [
            one.bill.number for one in self.items if one.bill and one.open_amount > 0 and one.pk not in self.debited
        ]
        return transfer_facts(current_sender(), reference=" ".join([self.customer.number, *bills[:4]]))


@compiled
def _open_items(customer_ids: Iterable[int]) -> QuerySet[Entry]:
    items = Entry.objects.filter(customer__in=customer_ids).exclude(open_amount=0)
    return with_bill_numbers(items).order_by("due_date", "id")


def accounts_of(customers: Sequence[Customer], *, today: date) -> list[Account]:
    ids = [one.pk for one in customers]
    entries, mandates = _open_items(ids), Mandates(ids)
    # What is still open after its due date may have come back from the bank, so it is not promised as a debit.
    debited = {
        entry.pk
        for entry in entries
        if entry.due_date >= today and mandates.usable(entry.customer_id, entry.contract_id, day=today)
    }
    return [
        Account(
            one, [entry for entry in entries if entry.customer_id == one.pk], debited, one.pk in mandates.customer_ids
        )
        for one in customers
    ]


@dataclass(frozen=True)
class Event:
    day: date
    text: Message
    url: str = ""


def next_events(standing: Standing, *, today: date) -> list[Event]:
    return sorted(_events(standing, today=today), key=lambda event: event.day)


def _events(standing: Standing, *, today: date) -> Iterator[Event]:
    contract = standing.contract
    if standing.next_instalment:
        day, amount = standing.next_instalment
        if Mandates([contract.customer_id]).usable(contract.customer_id, contract.pk, day=day):
            yield Event(day, Message("We collect your instalment of %(amount)s €.", amount=amount))
        else:
            yield Event(day, Message("Your instalment of %(amount)s € is due.", amount=amount))
    end = standing.next_bill_to
    if end is None:
        return
    reach = timedelta(days=CARRY_DAYS)
    by_hand = meters_of(contract, since=end).filter(is_remote=False, register=KWH)
    if abs(today - end) <= reach:
        read = readings_of(contract).filter(date__gte=end - reach).values("meter")
        if by_hand.exclude(pk__in=read).exists():
            text = Message("Please send us your meter reading.")
            yield Event(max(today, end), text, reverse("customer:reading", args=[contract.pk]))
    if end < today:
        text = Message("Your bill for the time up to %(day)s follows.", day=end)
    elif end == contract.end_date:
        text = Message("Your supply ends on %(day)s. The final bill follows.", day=end)
    else:
        text = Message("The billing period ends on %(day)s. Your bill follows.", day=end)
    yield Event(max(today, end + DAY), text)
