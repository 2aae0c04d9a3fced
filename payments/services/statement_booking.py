"""Carrying out what was decided on transactions. For services, which hold the locks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db import connection

from billing.calculation.allocation import spend
from billing.models import Entry
from billing.services.ledger import record_shares, settle_accounts
from billing.services.payments import book_payment, book_refund
from contracts.models import Contract, Customer
from core.bulk import insert_rows
from core.messages import Message, to_json
from core.models import User
from payments.models import Assignment, BankTransaction, Batch, Debit, Posting, Refund
from payments.services.sepa_booked import confirm_batch, confirm_orders
from payments.services.sepa_returns import return_debit, return_refund
from payments.statements.actions import Action, Book, Confirm, Link, Part, Return, SetAside
from payments.statements.books import Order

_OUTCOMES = {
    Book: Assignment.Outcome.BOOKED,
    Confirm: Assignment.Outcome.CONFIRMED,
    Return: Assignment.Outcome.RETURNED,
    Link: Assignment.Outcome.BY_HAND,
    SetAside: Assignment.Outcome.ASIDE,
}
_TEXT_LENGTH = 300


@dataclass(frozen=True)
class Decided:
    row: BankTransaction
    action: Action
    grounds: Sequence[Message] = ()


def lock_statements() -> None:
    """One import or decision at a time. Before any account is locked."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('bank statements'))")


def carry_out(decisions: Sequence[Decided], *, day: date, today: date, is_certain: bool, by: User | None) -> None:
    """All of them are of one booking day."""
    assignments = insert_rows(_assignment(one, by=None if is_certain else by) for one in decisions)
    BankTransaction.objects.filter(pk__in=[one.row.pk for one in decisions]).update(is_waiting=False)
    _confirm([one.action for one in decisions if isinstance(one.action, Confirm)], day=day, by=by)
    postings, parts = [], []
    for decision, assignment in zip(decisions, assignments, strict=True):
        match decision.action:
            case Return() as action:
                _return(decision.row, action, today=today, by=by)
            case Link(_, entry_ids):
                postings += [Posting(assignment_id=assignment.pk, entry_id=key) for key in entry_ids]
            case Book(own):
                parts += [(assignment.pk, decision.row, part) for part in own]
    entries = _book([(row, part) for _, row, part in parts], day=day, by=by)
    postings += [Posting(assignment_id=key, entry_id=one.pk) for (key, *_), one in zip(parts, entries, strict=True)]
    insert_rows(postings)


def _assignment(decision: Decided, *, by: User | None) -> Assignment:
    action = decision.action
    assignment = Assignment(
        transaction_id=decision.row.pk,
        outcome=_OUTCOMES[type(action)],
        grounds=to_json(list(decision.grounds)),
        made_by_id=by.pk if by else None,
    )
    what = action.what if isinstance(action, Confirm) else action.order if isinstance(action, Return) else None
    if isinstance(what, Order):
        assignment.debit_id, assignment.refund_id = (what.id, None) if what.amount > 0 else (None, what.id)
    elif what:
        assignment.batch_id = what.id
    return assignment


def _confirm(actions: Sequence[Confirm], *, day: date, by: User | None) -> None:
    orders = [action.what for action in actions if isinstance(action.what, Order)]
    debits = Debit.objects.filter(pk__in=[order.id for order in orders if order.amount > 0])
    refunds = Refund.objects.filter(pk__in=[order.id for order in orders if order.amount < 0])
    for found in (list(debits.only("customer", "batch")), list(refunds.only("customer", "batch"))):
        if found:
            confirm_orders(found, day=day, by=by)
    for batch in Batch.objects.filter(pk__in=[one.what.id for one in actions if not isinstance(one.what, Order)]):
        confirm_batch(batch, day=day, by=by)


def _return(row: BankTransaction, action: Return, *, today: date, by: User | None) -> None:
    if action.order.is_returned:
        return
    if action.order.amount < 0:
        return_refund(Refund.objects.get(pk=action.order.id), day=row.date, reason_code=row.return_reason, by=by)
        return
    debit = Debit.objects.get(pk=action.order.id)
    return_debit(debit, day=row.date, reason_code=row.return_reason, bank_cost=action.bank_cost, today=today, by=by)


def _book(parts: Sequence[tuple[BankTransaction, Part]], *, day: date, by: User | None) -> list[Entry]:
    """In bulk. Refunds, and payments for a closed item that another may have replaced, go the way of single ones."""
    named = Entry.objects.filter(pk__in={key for _, part in parts for key in part.named})
    left = dict(named.values_list("pk", "open_amount"))
    plain = {
        place: _payment(row, part, by=by)
        for place, (row, part) in enumerate(parts)
        if row.amount > 0 and all(left[key] for key in part.named)
    }
    insert_rows(plain.values())
    left.update({entry.pk: entry.amount for entry in plain.values()})
    record_shares(
        [one for place, entry in plain.items() for one in spend(entry.pk, parts[place][1].named, left)], day=day
    )
    entries = [plain.get(place) or _book_single(row, part, by=by) for place, (row, part) in enumerate(parts)]
    settle_accounts({entry.customer_id for entry in plain.values()}, day=day)
    return entries


def _payment(row: BankTransaction, part: Part, *, by: User | None) -> Entry:
    return Entry(
        customer_id=part.customer_id,
        contract_id=part.contract_id,
        kind=Entry.Kind.PAYMENT,
        date=row.date,
        due_date=row.date,
        amount=-part.amount,
        text=_text(row),
        booked_by_id=by.pk if by else None,
    )


def _book_single(row: BankTransaction, part: Part, *, by: User | None) -> Entry:
    customer = Customer.objects.get(pk=part.customer_id)
    if row.amount < 0:
        return book_refund(customer, amount=part.amount, day=row.date, text=_text(row), by=by)
    named = Entry.objects.in_bulk(part.named)
    return book_payment(
        customer,
        amount=part.amount,
        day=row.date,
        named=[named[key] for key in part.named],
        contract=Contract.objects.get(pk=part.contract_id) if part.contract_id else None,
        text=_text(row),
        by=by,
    )


def _text(row: BankTransaction) -> str:
    return (row.text or row.posting_text)[:_TEXT_LENGTH]
