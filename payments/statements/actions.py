"""What can be done with a transaction."""

from dataclasses import dataclass
from decimal import Decimal

from core.messages import Message
from payments.statements.books import Batch, Order


@dataclass(frozen=True, slots=True)
class Part:
    """Above zero in either direction. It goes to the `named` entries first, in their order."""

    customer_id: int
    amount: Decimal
    contract_id: int | None = None
    named: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Book:
    """As payments, or for money that went out as refunds."""

    parts: tuple[Part, ...]


@dataclass(frozen=True, slots=True)
class Confirm:
    """It has been on the accounts since its file was made."""

    what: Order | Batch


@dataclass(frozen=True, slots=True)
class Return:
    order: Order
    bank_cost: Decimal


@dataclass(frozen=True, slots=True)
class Link:
    """To what an operator has already entered."""

    customer_id: int
    entry_ids: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class SetAside:
    pass


Action = Book | Confirm | Return | Link | SetAside


@dataclass(frozen=True, slots=True)
class Suggestion:
    action: Action
    title: Message
    grounds: tuple[Message, ...] = ()


@dataclass(frozen=True, slots=True)
class Match:
    """If it is certain, the first suggestion is carried out without asking."""

    suggestions: tuple[Suggestion, ...] = ()
    is_certain: bool = False
    doubt: Message | None = None


def certain(suggestion: Suggestion) -> Match:
    return Match((suggestion,), is_certain=True)


def customers_of(action: Action) -> set[int]:
    match action:
        case Book(parts):
            return {part.customer_id for part in parts}
        case Link(customer_id) | Confirm(Order(customer_id=customer_id)) | Return(Order(customer_id=customer_id)):
            return {customer_id}
    return set()
