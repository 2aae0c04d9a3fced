"""Finding the utility's own debits and refunds on a statement, and their returns."""

from decimal import Decimal

from core.messages import Message
from payments.statements.actions import Book, Confirm, Match, Part, Return, Suggestion, certain
from payments.statements.books import NEAR, NO_MANDATE, OBJECTION, Batch, Books, Order, id_key
from payments.statements.clues import Clues
from payments.statements.statement import Transaction

USUAL_COST = Decimal("20.00")
"""Where the bank does not state the original amount, a larger difference is not taken for its charges."""

_OBJECTIONS = {"MD01": NO_MANDATE, "MD06": OBJECTION, "": OBJECTION}
_BY_ID = Message("The end-to-end ID is ours.")
_BY_MANDATE = Message("The mandate and the amount fit.")
_BY_AMOUNT = Message("The amount and the day fit.")
_OFF_ACCOUNT = Message("The bank has carried out an order that was withdrawn or reversed, and so is on no account.")


def match_by_id(transaction: Transaction, clues: Clues, books: Books) -> Match | None:
    """None if it carries none of the utility's ids, and is no return."""
    if order := books.orders.get(id_key(transaction.end_to_end_id)):
        if (order.amount > 0) == (transaction.amount > 0):
            return _carried_out(transaction, order, books, ground=_BY_ID)
        return _came_back(transaction, order, books, ground=_BY_ID)
    if transaction.is_return:
        return _unnamed_return(transaction, clues, books)
    key = id_key(transaction.batch_id)
    named = [one for one in books.batches if key in (id_key(one.batch_id), id_key(one.message_id))]
    if len(equal := [one for one in named if one.amount == transaction.amount]) > 1:
        equal = [min(equal, key=lambda one: abs(one.due_date - transaction.date))]
    if equal:
        return _batch_carried_out(transaction, equal[0])
    if transaction.amount > 0 and transaction.mandate_id:
        near = [one for one in _awaited(transaction, clues, books) if _has_mandate(transaction, one)]
        if len(near) == 1 and not transaction.end_to_end_id:
            return _carried_out(transaction, near[0], books, ground=_BY_MANDATE)
        doubt = Message("This is a direct debit, but not certainly one that Vorlauf made.")
        return Match(tuple(_confirming(one, books, _BY_MANDATE) for one in near), doubt=doubt)
    if named:
        doubt = Message("It names a batch of ours, but has another amount. Ask the bank which orders it left out.")
        standing = [one for one in named if not (one.is_withdrawn or one.booked_date or transaction.iban)]
        return Match(tuple(_confirming_batch(one, Message("The batch ID is ours.")) for one in standing), doubt=doubt)
    return None


def awaited_orders(transaction: Transaction, clues: Clues, books: Books) -> list[Suggestion]:
    """Those that no statement has shown yet, and that this could be though it does not say so."""
    batches = [
        _confirming_batch(batch, _BY_AMOUNT)
        for batch in books.batches
        if batch.amount == transaction.amount and abs(batch.due_date - transaction.date) <= NEAR
        if not (batch.booked_date or batch.is_withdrawn or transaction.iban)
    ]
    return [*batches, *(_confirming(one, books, _BY_AMOUNT) for one in _awaited(transaction, clues, books))]


def _awaited(transaction: Transaction, clues: Clues, books: Books) -> list[Order]:
    return [
        order
        for order in _orders(clues, books)
        if order.amount == transaction.amount and abs(order.due_date - transaction.date) <= NEAR
        if order.is_on_account and not _was_shown(order, transaction)
    ]


def _was_shown(what: Order | Batch, transaction: Transaction) -> bool:
    """One file may have the batch, and another its single orders of the same day."""
    return what.has_own_line or what.booked_date not in (None, transaction.date)


def _orders(clues: Clues, books: Books) -> list[Order]:
    return [order for key in clues.customer_ids for order in books.orders_of.get(key, ())]


def _has_mandate(transaction: Transaction, order: Order) -> bool:
    return bool(order.mandate) and id_key(order.mandate) == id_key(transaction.mandate_id)


def _carried_out(transaction: Transaction, order: Order, books: Books, *, ground: Message) -> Match:
    if not order.is_on_account:
        doubt = _OFF_ACCOUNT
    elif order.amount != transaction.amount:
        doubt = Message(
            "It names an order of ours over %(amount)s €, but has another amount.", amount=abs(order.amount)
        )
    elif _was_shown(order, transaction):
        doubt = Message("This order was already on the statement of %(day)s.", day=order.booked_date)
    else:
        return certain(_confirming(order, books, ground))
    if order.is_on_account and not order.booked_date:
        return Match(doubt=doubt)
    part = Part(order.customer_id, abs(transaction.amount), named=(order.item_id,) if order.item_id else ())
    title = Message("%(name)s", name=str(books.accounts[order.customer_id]))
    return Match((Suggestion(Book((part,)), title, (ground,)),), doubt=doubt)


def _batch_carried_out(transaction: Transaction, batch: Batch) -> Match:
    if batch.is_withdrawn:
        return Match(doubt=_OFF_ACCOUNT)
    if _was_shown(batch, transaction):
        return Match(doubt=Message("This order was already on the statement of %(day)s.", day=batch.booked_date))
    return certain(_confirming_batch(batch, Message("The batch ID is ours.")))


def _confirming(order: Order, books: Books, ground: Message) -> Suggestion:
    return Suggestion(Confirm(order), _title(order, books), (ground,))


def _confirming_batch(batch: Batch, ground: Message) -> Suggestion:
    title = Message("Our batch of %(amount)s € for %(day)s", amount=abs(batch.amount), day=batch.due_date)
    return Suggestion(Confirm(batch), title, (ground,))


def _title(order: Order, books: Books) -> Message:
    values = {"amount": abs(order.amount), "day": order.due_date, "name": str(books.accounts[order.customer_id])}
    if order.amount > 0:
        return Message("%(name)s: our direct debit of %(amount)s € on %(day)s", **values)
    return Message("%(name)s: our refund of %(amount)s € on %(day)s", **values)


def _came_back(transaction: Transaction, order: Order, books: Books, *, ground: Message) -> Match:
    cost = abs(transaction.amount) - abs(order.amount)
    if order.is_withdrawn:
        return Match(doubt=_OFF_ACCOUNT)
    if order.has_return_on_statement:
        return Match(doubt=Message("The return of this order was already on a statement."))
    other = Message("It names an order of ours over %(amount)s €, but has another amount.", amount=abs(order.amount))
    if cost < 0 or (cost and order.amount < 0):
        return Match(doubt=other)
    grounds = (ground, Message("The bank charged %(amount)s €.", amount=cost)) if cost else (ground,)
    suggestion = Suggestion(Return(order, cost), _title(order, books), grounds)
    return certain(suggestion) if _is_amount_of(transaction, order) else Match((suggestion,), doubt=other)


def _is_amount_of(transaction: Transaction, order: Order) -> bool:
    if transaction.original_amount:
        return transaction.original_amount == abs(order.amount)
    return 0 <= abs(transaction.amount) - abs(order.amount) <= USUAL_COST


def _unnamed_return(transaction: Transaction, clues: Clues, books: Books) -> Match:
    """A return without a known end-to-end id. Instalments are all alike, so only the days can tell them apart."""
    orders = [
        order
        for order in _orders(clues, books)
        if (order.amount > 0) != (transaction.amount > 0) and _is_amount_of(transaction, order)
        if -NEAR <= transaction.date - order.due_date <= NO_MANDATE
        if not (order.is_withdrawn or order.has_return_on_statement)
    ]
    span = _OBJECTIONS.get(transaction.return_reason, NEAR)
    timely = [one for one in orders if _has_mandate(transaction, one) and transaction.date - one.due_date <= span]
    if len(timely) == 1 and not transaction.end_to_end_id:
        return _came_back(transaction, timely[0], books, ground=_BY_MANDATE)
    matches = [_came_back(transaction, one, books, ground=Message("The amount fits.")) for one in timely or orders]
    return Match(
        tuple(one for match in matches for one in match.suggestions),
        doubt=Message("The bank has sent a payment back, without saying for certain which."),
    )
