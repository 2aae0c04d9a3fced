"""Loading the accounts, orders and batches that transactions could belong to."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet, Value

from billing.models import Entry
from billing.queries.account import load_open_items
from contracts.models import Customer
from payments import models
from payments.models import Assignment, Debit, PaymentFile, Posting, Refund
from payments.statements.books import (
    ENTERED_AFTER,
    ENTERED_BEFORE,
    NEAR,
    NO_MANDATE,
    Account,
    Batch,
    Books,
    Debt,
    HandEntry,
    Order,
    id_key,
)
from payments.statements.clues import Clues
from payments.statements.statement import Transaction


def customers_concerned(transactions: Sequence[Transaction], clues: Sequence[Clues]) -> set[int]:
    """All whose accounts could be touched, so that they can be locked in one go."""
    found = {key for one in clues for key in one.customer_ids}
    batches = _batches(transactions).values("pk")
    for model in (Debit, Refund):
        orders = model.objects.filter(Q(end_to_end_id__in=_ids(transactions)) | Q(batch__in=batches))
        found.update(orders.order_by().values_list("customer", flat=True).distinct())
    return found


def load_books(transactions: Sequence[Transaction], clues: Sequence[Clues]) -> Books:
    first, last = min(one.date for one in transactions), max(one.date for one in transactions)
    customers = {key for one in clues for key in one.customer_ids}
    returning = {
        key for one, found in zip(transactions, clues, strict=True) if one.is_return for key in found.customer_ids
    }
    orders = [
        *_orders(Q(end_to_end_id__in=_ids(transactions))),
        *_orders(Q(customer__in=customers, batch__date__range=(first - NEAR, last + NEAR))),
        *_orders(Q(customer__in=returning, batch__date__range=(first - NO_MANDATE, last + NEAR))),
    ]
    accounts = _accounts(customers | {order.customer_id for order in orders})
    _add_entries({key: accounts[key] for key in customers}, first=first, last=last)
    return Books(accounts=accounts.values(), orders=orders, batches=map(_batch, _batches(transactions)))


def _ids(transactions: Sequence[Transaction]) -> set[str]:
    return {key for one in transactions if one.end_to_end_id for key in (one.end_to_end_id, id_key(one.end_to_end_id))}


def _accounts(customer_ids: Collection[int]) -> dict[int, Account]:
    rows = Customer.objects.filter(pk__in=customer_ids).order_by().values_list("pk", "name", "number")
    return {key: Account(id=key, name=name, number=number) for key, name, number in rows}


def _add_entries(accounts: dict[int, Account], *, first: date, last: date) -> None:
    for key, items in load_open_items(accounts).items():
        for item in sorted(items, key=lambda item: (item.debt, item.rank, item.id)):
            due_date, cause = item.debt
            if item.open < 0:
                accounts[key].credit -= item.open
            else:
                debt = Debt(id=item.id, open=item.open, due_date=due_date, contract_id=item.contract_id, cause_id=cause)
                accounts[key].debts.append(debt)
    entries = Entry.objects.filter(customer__in=list(accounts), reversal=None).order_by("pk")
    by_hand = entries.filter(
        ~Exists(Posting.objects.filter(entry=OuterRef("pk"), assignment__undone_at=None)),
        kind__in=(Entry.Kind.PAYMENT, Entry.Kind.REFUND),
        date__range=(first - ENTERED_BEFORE, last + ENTERED_AFTER),
        sepa_debit=None,
        sepa_refund=None,
    )
    for customer, key, day, amount in by_hand.values_list("customer", "pk", "date", "amount"):
        accounts[customer].by_hand.append(HandEntry(key, day, -amount))
    for customer, day in entries.filter(kind=Entry.Kind.OPENING, date__gt=first).values_list("customer", "date"):
        accounts[customer].opened_date = day


def _orders(condition: Q) -> Iterator[Order]:
    for model, name, sign in ((Debit, "debit", 1), (Refund, "refund", -1)):
        lines = Assignment.objects.filter(undone_at=None, **{name: OuterRef("pk")})
        rows = model.objects.filter(condition).annotate(
            is_confirmed=Exists(lines.filter(outcome=Assignment.Outcome.CONFIRMED)),
            is_shown=Exists(lines.filter(outcome=Assignment.Outcome.RETURNED)),
        )
        own = ("mandate__reference", "item") if model is Debit else (Value(""), "entry")
        for (
            key,
            end_to_end_id,
            customer,
            amount,
            day,
            booked,
            returned,
            state,
            reversal,
            confirmed,
            shown,
            mandate,
            item,
        ) in rows.order_by().values_list(
            *("pk", "end_to_end_id", "customer", "amount", "batch__date", "booked_date", "returned_date"),
            *("batch__file__state", "entry__reversal", "is_confirmed", "is_shown", *own),
        ):
            yield Order(
                id=key,
                end_to_end_id=end_to_end_id,
                customer_id=customer,
                amount=sign * amount,
                due_date=day,
                mandate=mandate,
                item_id=item if model is Debit else None,
                booked_date=booked,
                is_withdrawn=state == PaymentFile.State.WITHDRAWN,
                is_reversed=reversal is not None,
                is_returned=returned is not None,
                has_own_line=confirmed,
                has_return_on_statement=shown,
            )


def _batches(transactions: Sequence[Transaction]) -> QuerySet[models.Batch]:
    days = [one.date for one in transactions]
    ids = {key for one in transactions if one.batch_id for key in (one.batch_id, id_key(one.batch_id))}
    near = Q(date__range=(min(days) - NEAR, max(days) + NEAR), total__in={abs(one.amount) for one in transactions})
    return models.Batch.objects.filter(near | Q(batch_id__in=ids) | Q(file__message_id__in=ids)).select_related("file")


def _batch(batch: models.Batch) -> Batch:
    seen = batch.orders.aggregate(count=Count("booked_date"), day=Max("booked_date"))
    return Batch(
        id=batch.pk,
        batch_id=batch.batch_id,
        message_id=batch.file.message_id,
        amount=batch.total if batch.file.kind == PaymentFile.Kind.DEBITS else -batch.total,
        due_date=batch.date,
        booked_date=seen["day"] if seen["count"] == batch.count else None,
        has_own_line=batch.assignments.filter(undone_at=None).exists(),
        is_withdrawn=batch.file.state == PaymentFile.State.WITHDRAWN,
    )
