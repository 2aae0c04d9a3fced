"""The exact value of a formula, with the parts that a clause may round."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from math import prod

from core.messages import Refusal
from core.money import Exact
from tariffs.formulas.tree import Limit, Literal, Name, Node, Product, Quotient, Sum, names_in


class Part(StrEnum):
    RATIO = "ratio"
    """A symbol, or a bracket that holds one, divided by something."""
    TERM = "term"
    """A product that is added or subtracted."""
    FACTOR = "factor"
    """All that the price symbol is multiplied by."""
    LIMIT = "limit"


@dataclass
class Evaluation:
    """`values` are by `symbol_key`. `settle` gets each part, innermost first, and returns what to go on with."""

    values: Mapping[str, Exact]
    price_key: str = ""
    settle: Callable[[Part, Node, Fraction], Fraction] = field(default=lambda part, node, value: value)

    def of(self, node: Node) -> Fraction:
        match node:
            case Literal(value, is_percent):
                return Fraction(value) / (100 if is_percent else 1)
            case Name(text, key):
                if key not in self.values:
                    raise Refusal("The formula uses %(symbol)s, which is bound to nothing.", symbol=text)
                return Fraction(self.values[key])
            case Sum(terms):
                return sum((sign * self._term(term) for sign, term in terms), Fraction(0))
            case Product(factors):
                return self._product(factors)
            case Quotient():
                return self._quotient(node)
            case Limit(function, arguments):
                return self.settle(Part.LIMIT, node, (min if function == "min" else max)(map(self.of, arguments)))

    def _term(self, node: Node) -> Fraction:
        value = self.of(node)
        return self.settle(Part.TERM, node, value) if isinstance(node, Product) else value

    def _product(self, factors: tuple[Node, ...]) -> Fraction:
        others = tuple(one for one in factors if not (isinstance(one, Name) and one.key == self.price_key))
        if len(others) != len(factors) - 1:
            return prod(map(self.of, factors), start=Fraction(1))
        factor = Product(others) if len(others) > 1 else others[0]
        return Fraction(self.values[self.price_key]) * self.settle(Part.FACTOR, factor, self.of(factor))

    def _quotient(self, node: Quotient) -> Fraction:
        dividend, divisor = self.of(node.dividend), self.of(node.divisor)
        if not divisor:
            names = list(names_in(node.divisor).values())
            raise Refusal("The formula divides by zero (%(divisor)s).", divisor=names or "0")
        is_ratio = names_in(node.dividend).keys() - {self.price_key}
        return self.settle(Part.RATIO, node, dividend / divisor) if is_ratio else dividend / divisor


def evaluate(node: Node, values: Mapping[str, Exact]) -> Fraction:
    """Without any rounding."""
    return Evaluation(values).of(node)
