"""Which open items are going to be collected."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.models import Allocation, Entry
from contracts.models import Mandate
from contracts.models.mandates import LAST_USE, MONTHS_UNTIL_LAPSE
from core.messages import Message
from core.periods import add_months
from payments.models import CollectionChoice, Debit, PaymentFile
from payments.queries.pauses import paused_items

ASKED_FOR_BY_LETTER = (Entry.Kind.COSTS, Entry.Kind.INTEREST)
"""Their letter asks for a transfer, so collecting them as well would take them twice."""


def going_to_be_collected(*, today: date) -> Q:
    """For `Entry.objects.filter` or `exclude`: open debts under a usable mandate, pre-notified yet or not."""
    standing = Mandate.objects.exclude(state=Mandate.State.ENDED)
    usable = _active().filter(last_use__gte=add_months(today, -MONTHS_UNTIL_LAPSE))
    # The second condition follows from the first, but lets PostgreSQL pass over the customers' mandates.
    of_the_contract = Q(contract=OuterRef("contract"), contract__isnull=False)
    has_mandate = Exists(usable.filter(of_the_contract)) | (
        Exists(usable.filter(customer=OuterRef("customer"), contract=None)) & ~Exists(standing.filter(of_the_contract))
    )
    choices = CollectionChoice.objects.filter(entry=OuterRef("pk"))
    is_wanted = Exists(choices.filter(is_paused=False)) | (~Exists(choices) & ~Q(kind__in=ASKED_FOR_BY_LETTER))
    in_doubt = Allocation.objects.filter(debit=OuterRef("pk"), credit__sepa_debit__in=reversed_by_hand())
    return Q(has_mandate, is_wanted, ~Exists(in_doubt), ~Q(pk__in=paused_items(today=today)), open_amount__gt=0)


def lapsed_mandates(*, today: date) -> QuerySet[Mandate]:
    lapsed: QuerySet[Mandate] = _active().filter(last_use__lt=add_months(today, -MONTHS_UNTIL_LAPSE))
    return lapsed


def _active() -> Any:
    return Mandate.objects.filter(state=Mandate.State.ACTIVE).alias(last_use=LAST_USE)


def reversed_by_hand() -> QuerySet[Debit]:
    """Reversed on the account, though neither returned nor withdrawn. The bank may still have collected them."""
    reversed_ones = Debit.objects.filter(entry__reversal__isnull=False, returned_date=None)
    return reversed_ones.exclude(batch__file__state=PaymentFile.State.WITHDRAWN)


def name_of(entry: Entry) -> Message:
    """As the customer knows it."""
    if entry.kind == Entry.Kind.INSTALMENT and entry.supply_date and entry.contract:
        month = f"{entry.supply_date:%m/%Y}"
        return Message("Instalment %(month)s, contract %(number)s", month=month, number=entry.contract.number)
    if entry.bill:
        return Message("Bill %(number)s", number=entry.bill.number)
    if entry.kind in ASKED_FOR_BY_LETTER and entry.text:
        return Message("%(name)s", name=entry.text)
    return Message("Open item of %(day)s", day=entry.date)
