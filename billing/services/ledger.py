"""The steps that every booking is made of. For services, which have checked the role and opened the transaction."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Q, Sum

from billing.calculation.allocation import Share, allocate, spend
from billing.models import Allocation, Entry
from billing.queries.account import load_open_items
from contracts.models import Customer
from core.bulk import insert_rows, new_row
from core.messages import Refusal
from core.models import User


def lock_accounts(customer_ids: Iterable[int]) -> None:
    """Before reading open items in order to change them. Supply points are locked first, the number series last."""
    customers = Customer.objects.filter(pk__among=set(customer_ids)).order_by("pk")
    list(customers.select_for_update(no_key=True).values_list("pk"))


def record_shares(shares: Iterable[Share], *, day: date) -> None:
    insert_rows(
        new_row(Allocation, debit_id=share.debit_id, credit_id=share.credit_id, amount=share.amount, date=day)
        for share in shares
    )


def settle_accounts(customer_ids: Iterable[int], *, day: date) -> None:
    """Sets open credits off against open debts."""
    in_credit = Entry.objects.filter(customer__among=set(customer_ids), open_amount__lt=0).order_by()
    accounts = load_open_items(set(in_credit.values_list("customer_id", flat=True)))
    record_shares((share for items in accounts.values() for share in allocate(items, today=day)), day=day)


def settle_named(credit_ids: Sequence[int], debit_ids: Sequence[int], *, day: date) -> None:
    """Spends what is open of the credits on the debits, each in the given order."""
    left = dict(Entry.objects.filter(pk__in=[*credit_ids, *debit_ids]).values_list("pk", "open_amount"))
    record_shares((share for credit in credit_ids for share in spend(credit, debit_ids, left)), day=day)


def close_against(entry: Entry, opposite: Entry, *, day: date) -> None:
    """Takes back the entry's allocations, so that what it had settled is open again, and closes it with `opposite`."""
    pairs = Allocation.objects.filter(Q(debit=entry) | Q(credit=entry)).values_list("debit_id", "credit_id")
    undone = [Share(debit, credit, -amount) for debit, credit, amount in pairs.annotate(Sum("amount")) if amount]
    debit, credit = (entry, opposite) if entry.amount > 0 else (opposite, entry)
    record_shares([*undone, Share(debit.pk, credit.pk, debit.amount)] if entry.amount else [], day=day)
    _reverse_waivers([share.credit_id for share in undone if share.credit_id != entry.pk], day=day, like=opposite)


def reverse(entry: Entry, *, day: date, text: str, by: User | None) -> Entry:
    if Entry.objects.filter(reverses=entry).exists():
        raise Refusal("This entry has already been reversed.")
    reversal = Entry.objects.create(
        customer_id=entry.customer_id,
        contract_id=entry.contract_id,
        kind=Entry.Kind.REVERSAL,
        date=day,
        due_date=day,
        amount=-entry.amount,
        text=text,
        reverses=entry,
        booked_by=by,
    )
    close_against(entry, reversal, day=day)
    return reversal


def _reverse_waivers(credit_ids: list[int], *, day: date, like: Entry) -> None:
    """A write-off goes with the debt that it was for. Left open, it would look like money of the customer's."""
    for waiver in Entry.objects.filter(pk__in=credit_ids, kind=Entry.Kind.WRITE_OFF, reversal=None):
        reverse(waiver, day=day, text=like.text, by=like.booked_by)
