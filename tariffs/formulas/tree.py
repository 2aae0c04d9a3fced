"""A parsed formula. Sums and products are flat, so a tree is only as deep as its brackets."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

_PLAIN_LETTERS = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss", "_": "", "{": "", "}": ""}
)


def symbol_key(name: str) -> str:
    """One spelling for `G₀`, `G_0` and `G0`, and for `Fernwärme` and `Fernwaerme`. Letter case counts."""
    return unicodedata.normalize("NFKC", name.strip()).translate(_PLAIN_LETTERS)


@dataclass(frozen=True)
class Literal:
    value: Decimal
    is_percent: bool = False


@dataclass(frozen=True)
class Name:
    text: str
    key: str


@dataclass(frozen=True)
class Sum:
    terms: tuple[tuple[int, "Node"], ...]
    """Each term with its sign, 1 or −1."""


@dataclass(frozen=True)
class Product:
    factors: tuple["Node", ...]


@dataclass(frozen=True)
class Quotient:
    """A division takes only the factor before it, so `0,6 * G/G0` is a weight times a ratio."""

    dividend: "Node"
    divisor: "Node"


@dataclass(frozen=True)
class Limit:
    function: str
    """`min` or `max`."""
    arguments: tuple["Node", ...]


Node = Literal | Name | Sum | Product | Quotient | Limit


@dataclass(frozen=True)
class Formula:
    result: Name | None
    """The left side, if it was typed."""
    body: Node

    @property
    def symbols(self) -> dict[str, str]:
        """Each symbol of the right side as it was typed, by its `symbol_key`."""
        return names_in(self.body)


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(terms):
            return tuple(term for _, term in terms)
        case Product(parts) | Limit(_, parts):
            return parts
        case Quotient(dividend, divisor):
            return (dividend, divisor)
        case _:
            return ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from walk(child)


def names_in(node: Node) -> dict[str, str]:
    return {part.key: part.text for part in walk(node) if isinstance(part, Name)}
