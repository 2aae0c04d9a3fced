"""What to do with each transaction, or what to suggest."""

from collections.abc import Iterable, Iterator

from core.messages import Message
from core.values import replace
from payments.statements.actions import Confirm, Match, Return, SetAside, Suggestion, certain, customers_of
from payments.statements.books import Books
from payments.statements.clues import Clues
from payments.statements.orders import awaited_orders, match_by_id
from payments.statements.statement import Transaction
from payments.statements.transfers import entered_by_hand, match_transfer, refunds_by_hand

MAX_SUGGESTIONS = 4


def match_all(transactions: Iterable[tuple[Transaction, Clues]], books: Books) -> Iterator[Match]:
    """No order is certain for two of them."""
    taken: set[Confirm | tuple[str, str]] = set()
    for transaction, clues in transactions:
        found = match(transaction, clues, books)
        if found.is_certain and isinstance(action := found.suggestions[0].action, Confirm | Return):
            claim = action if isinstance(action, Confirm) else ("return", action.order.end_to_end_id)
            found = Match() if claim in taken else found
            taken.add(claim)
        yield found


def match(transaction: Transaction, clues: Clues, books: Books) -> Match:
    found = _match(transaction, clues, books)
    return replace(found, suggestions=found.suggestions[:MAX_SUGGESTIONS])


def _match(transaction: Transaction, clues: Clues, books: Books) -> Match:
    if not transaction.amount:
        return certain(Suggestion(SetAside(), Message("No money moved.")))
    own = match_by_id(transaction, clues, books)
    if own and own.is_certain:
        return own
    by_hand = [one for key in clues.customer_ids for one in entered_by_hand(transaction, books.accounts[key])]
    if transaction.amount > 0:
        plain = match_transfer(transaction, clues, books)
    else:
        refunds = () if transaction.is_return else tuple(refunds_by_hand(transaction, clues, books))
        plain = Match(refunds, doubt=Message("This may be a refund that was transferred by hand."))
    if own:
        is_ours = bool(own.suggestions) or books.has_order(transaction.end_to_end_id)
        return replace(own, suggestions=(*own.suggestions, *by_hand, *(() if is_ours else plain.suggestions)))
    orders = awaited_orders(transaction, clues, books)
    if plain.is_certain:
        # What another customer has paid or will pay is no reason for doubt.
        by_hand, orders = _of_the_payer(by_hand, plain), _of_the_payer(orders, plain)
    if by_hand:
        return Match(
            (*by_hand, *orders, *plain.suggestions), doubt=Message("It may have been entered by hand already.")
        )
    if orders:
        doubt = Message("This may be an order of ours, which is on the accounts already.")
        return Match((*orders, *plain.suggestions), doubt=doubt)
    if transaction.amount < 0 and not plain.suggestions:
        return certain(Suggestion(SetAside(), Message("Money that went out, and to no customer with a credit.")))
    return plain


def _of_the_payer(suggestions: list[Suggestion], plain: Match) -> list[Suggestion]:
    payers = customers_of(plain.suggestions[0].action)
    return [one for one in suggestions if not customers_of(one.action) or payers & customers_of(one.action)]
