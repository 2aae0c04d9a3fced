"""Finding whose transfer it is.

The utility's numbers run in sequence and have no check digit, so one wrong digit names another customer. A number is
therefore booked on only if something else bears it out.
"""

from collections.abc import Sequence
from decimal import Decimal

from core.messages import Message
from core.money import ZERO
from payments.statements.actions import Book, Link, Match, Part, Suggestion, certain
from payments.statements.books import ENTERED_AFTER, ENTERED_BEFORE, Account, Books, Debt
from payments.statements.clues import Clues, Target
from payments.statements.names import surname, words
from payments.statements.references import Kind
from payments.statements.statement import Transaction


def match_transfer(transaction: Transaction, clues: Clues, books: Books) -> Match:
    """For money that came in."""
    payers = {key: _Payer(transaction, clues, books.accounts[key]) for key in clues.customer_ids}
    named = [payer for payer in payers.values() if payer.clear]
    others = sorted(payers.values(), key=lambda payer: payer.weight, reverse=True)
    suggestions = tuple(payer.suggestion() for payer in others if payer.weight > 0)
    if len(named) > 1:
        if shared := _shared(transaction, named):
            return _unless_in_books(transaction, shared, named)
        return Match(suggestions, doubt=Message("The reference names several customers."))
    named = named or [payer for payer in payers.values() if payer.vague and payer.is_borne_out_by_name]
    if len(named) != 1:
        return Match(suggestions, doubt=Message("The reference names no bill, customer or contract for certain."))
    if named[0].is_borne_out:
        return _unless_in_books(transaction, named[0].suggestion(), named)
    return Match(suggestions, doubt=Message("The number may be mistyped: the payer is not the customer that it names."))


def refunds_by_hand(transaction: Transaction, clues: Clues, books: Books) -> list[Suggestion]:
    """For money that went out: the customers who could have been paid their credit."""
    payers = [_Payer(transaction, clues, books.accounts[key]) for key in clues.customer_ids]
    known = [payer for payer in payers if payer.clear or payer.is_recognised]
    return [
        Suggestion(Book((Part(payer.account.id, -transaction.amount),)), payer.title, payer.grounds)
        for payer in known
        if payer.account.credit >= -transaction.amount
    ]


def entered_by_hand(transaction: Transaction, account: Account) -> list[Suggestion]:
    """In one entry, or split over several of one day."""
    near = [
        one
        for one in account.by_hand
        if -ENTERED_BEFORE <= one.date - transaction.date <= ENTERED_AFTER and one.amount * transaction.amount > 0
    ]
    near.sort(key=lambda one: abs(one.date - transaction.date))
    groups = [[one] for one in near] + [[one for one in near if one.date == other.date] for other in near]
    fitting = {tuple(group): None for group in groups if sum(one.amount for one in group) == transaction.amount}
    return [
        Suggestion(
            Link(account.id, tuple(one.id for one in group)),
            Message("%(name)s: entered by hand for %(day)s", name=str(account), day=group[0].date),
            (Message("The amount and the day fit."),),
        )
        for group in fitting
    ]


def _unless_in_books(transaction: Transaction, suggestion: Suggestion, payers: Sequence["_Payer"]) -> Match:
    assert isinstance(suggestion.action, Book)
    for payer, part in zip(payers, suggestion.action.parts, strict=True):
        account = payer.account
        if account.opened_date and transaction.date < account.opened_date:
            return Match((suggestion,), doubt=Message("It is older than the opening balance, which may include it."))
        if len(payers) > 1 and any(one.amount == part.amount for one in account.by_hand):
            return Match((suggestion,), doubt=Message("It may have been entered by hand already."))
    return certain(suggestion)


def _shared(transaction: Transaction, payers: Sequence["_Payer"]) -> Suggestion | None:
    """A landlord's transfer for several customers, if it is just what they owe."""
    for amounts in zip(*(payer.expected for payer in payers), strict=True):
        if all(amounts) and sum(amounts) == transaction.amount:
            parts = tuple(payer.part(amount) for payer, amount in zip(payers, amounts, strict=True))
            title = Message("%(name)s", name=[str(payer.account) for payer in payers])
            numbers = [target.number for payer in payers for target in payer.clear]
            grounds = Message("The reference names %(numbers)s.", numbers=numbers), Message("The amount fits.")
            return Suggestion(Book(parts), title, grounds)
    return None


class _Payer:
    """What speaks for one customer."""

    def __init__(self, transaction: Transaction, clues: Clues, account: Account) -> None:
        self.transaction, self.account = transaction, account
        self.clear = [target for target in clues.clear if target.customer_id == account.id]
        self.vague = [target for target in clues.vague if target.customer_id == account.id]
        self.has_iban, self.has_name = account.id in clues.by_iban, clues.bears_name(account.id)
        self.has_surname = surname(account.name) in words(transaction.name)
        self.is_recognised = self.has_iban or self.has_name
        self.has_rival = not self.is_recognised and bool(clues.by_iban or clues.by_name)

    @property
    def is_borne_out_by_name(self) -> bool:
        return self.is_recognised or (self.has_surname and not self.has_rival)

    @property
    def is_borne_out(self) -> bool:
        is_named_twice = len({target.kind for target in self.clear}) > 1
        if self.is_borne_out_by_name or is_named_twice:
            return True
        return not self.has_rival and (self.has_amount or not self.transaction.name)

    @property
    def targets(self) -> list[Target]:
        """A vague number does not add a contract or a bill to those that were clearly named."""
        return (
            self.clear
            if any(target.contract_id or target.entry_id for target in self.clear)
            else self.clear + self.vague
        )

    @property
    def expected(self) -> tuple[Decimal, ...]:
        """What the customer could mean to pay: the named bills, what is due by now, and all that is open."""
        bills = {target.entry_id for target in self.targets if target.entry_id}
        debts = self._named_debts() or self.account.debts
        for_bills = [debt for debt in debts if debt.id in bills] or debts[:1]
        due = [debt for debt in debts if debt.due_date <= self.transaction.date]
        return tuple(sum((debt.open for debt in group), ZERO) for group in (for_bills, due, debts))

    @property
    def has_amount(self) -> bool:
        single = [debt.open for debt in self.account.debts] + [target.amount for target in self.targets]
        return self.transaction.amount in (*single, *self.expected)

    @property
    def weight(self) -> int:
        """Only for the order of suggestions. A bare number alone is not worth showing."""
        signs = (self.has_iban, self.has_name, self.has_surname, self.has_amount)
        others = bool(self.clear) * (1 if self.has_rival else 3) + sum(
            weight for weight, sign in zip((3, 2, 1, 1), signs, strict=True) if sign
        )
        return others + bool(self.vague and others)

    @property
    def title(self) -> Message:
        return Message("%(name)s", name=str(self.account))

    @property
    def grounds(self) -> tuple[Message, ...]:
        numbers = list(dict.fromkeys(target.number for target in self.targets))
        grounds = (
            numbers and Message("The reference names %(numbers)s.", numbers=numbers),
            self.has_iban and Message("The IBAN is known."),
            self.has_name and Message("The name fits."),
            self.has_surname and not self.has_name and Message("The name is similar."),
            self.has_amount and Message("The amount fits."),
        )
        return tuple(ground for ground in grounds if isinstance(ground, Message))

    def suggestion(self) -> Suggestion:
        return Suggestion(Book((self.part(self.transaction.amount),)), self.title, self.grounds)

    def part(self, amount: Decimal) -> Part:
        contracts = {target.contract_id for target in self.targets if target.contract_id}
        bills = [target.entry_id for target in self.targets if target.entry_id]
        named = dict.fromkeys([*bills, *(debt.id for debt in self._named_debts())])
        return Part(self.account.id, amount, contracts.pop() if len(contracts) == 1 else None, tuple(named))

    def _named_debts(self) -> list[Debt]:
        """The named bills with their costs and interest, then the named contracts' debts (BGB § 366(1))."""
        bills = {target.entry_id for target in self.targets if target.entry_id}
        contracts = {one.contract_id for one in self.targets if one.contract_id and one.kind is not Kind.BILL}
        debts = self.account.debts
        of_bills = [debt for debt in debts if debt.id in bills or debt.cause_id in bills]
        return of_bills + [debt for debt in debts if debt.contract_id in contracts and debt not in of_bills]
