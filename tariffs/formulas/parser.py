"""From the text of a formula to its tree."""

import re
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from core.messages import Refusal
from core.parsing import parse_number
from tariffs.formulas.tree import Formula, Limit, Literal, Name, Node, Product, Quotient, Sum, symbol_key

MAX_FORMULA_LENGTH = 1000
MAX_NESTING = 12
MAX_DIGITS = 20

_GRAMMAR = r"""
start: [NAME "="] sum
sum: [SIGN] product (SIGN product)*
product: _atom (TIMES signed | DIVIDED signed | _unmarked)*
signed: [SIGN] _atom
_atom: number | _unmarked
_unmarked: NAME | limit | "(" sum ")" | "[" sum "]"
number: NUMBER [PERCENT]
limit: FUNCTION ("(" sum (_AND sum)* ")" | "[" sum (_AND sum)* "]")

FUNCTION.2: /(min|max)(?=\s*[(\[])/i
TIMES.2: /[*×·⋅∙•∗]|x(?!\w)/
DIVIDED: /[\/÷:∕⁄]/
SIGN: /[-+−–]/
PERCENT: "%"
NUMBER: /[0-9]+([.,][0-9]+)*/
NAME: /[^\W\d_₀-₉¹²³¼½¾⁰-⁹](_\{\w+\}|[^\W¹²³¼½¾⁰-⁹])*/
_AND: /;|,(?![0-9])/
%ignore /\s+/
"""
_THOUSANDS_OR_PLACES = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


@lru_cache(maxsize=256)
def parse_formula(text: str) -> Formula:
    if len(text) > MAX_FORMULA_LENGTH:
        raise Refusal("A formula may have at most %(limit)s characters.", limit=MAX_FORMULA_LENGTH)
    if max(accumulate((sign in "([") - (sign in ")]") for sign in text), default=0) > MAX_NESTING:
        raise Refusal("A formula may have at most %(limit)s levels of brackets.", limit=MAX_NESTING)
    text = unicodedata.normalize("NFC", text)
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise _unreadable(text, error) from error
    numbers = [str(token) for token in tree.scan_values(lambda token: getattr(token, "type", "") == "NUMBER")]
    builder = _Builder(numbers)
    result, body = tree.children
    return Formula(_name(result) if isinstance(result, Token) else None, builder.node(body))


def _unreadable(text: str, error: UnexpectedInput) -> Refusal:
    if getattr(getattr(error, "token", None), "type", "") == "$END":
        return Refusal("The formula ends too early. A value or a closing bracket is missing.")
    place = error.pos_in_stream or 0
    if text[place] == ",":
        return _needs_semicolon()
    return Refusal(
        "The formula cannot be read from character %(place)s on: “%(text)s”. Use numbers, symbols, + − × /, "
        "brackets, min and max, without units.",
        place=place + 1,
        text=text[place : place + 20],
    )


def _needs_semicolon() -> Refusal:
    return Refusal("min and max take two or more values. Separate them with a semicolon, as in min(G; 1,5).")


def _name(token: Token) -> Name:
    return Name(str(token), symbol_key(token))


class _Builder:
    def __init__(self, numbers: list[str]) -> None:
        clear = (text for text in numbers if not _THOUSANDS_OR_PLACES.fullmatch(text))
        self.marks = {found[1] for text in clear if (found := re.fullmatch(r"[0-9]+([.,])[0-9]+", text))}

    def node(self, item: Token | Tree[Token]) -> Node:
        if isinstance(item, Token):
            return _name(item)
        parts: list[Any] = item.children
        match item.data:
            case "number":
                return Literal(self._number(parts[0]), is_percent=parts[1] is not None)
            case "limit":
                if len(parts) < 3:
                    raise _needs_semicolon()
                return Limit(parts[0].lower(), tuple(map(self.node, parts[1:])))
            case "product":
                return self._product(parts)
            case _:
                signs = [1 if sign in (None, "+") else -1 for sign in parts[::2]]
                terms = tuple(zip(signs, map(self.node, parts[1::2]), strict=True))
                return terms[0][1] if signs == [1] else Sum(terms)

    def _product(self, parts: list[Any]) -> Node:
        factors, rest = [self.node(parts[0])], iter(parts[1:])
        divisions = 0
        for part in rest:
            kind = getattr(part, "type", "")
            if kind == "DIVIDED":
                factors[-1] = Quotient(factors[-1], self.node(next(rest)))
                divisions += 1
                if divisions > MAX_NESTING:
                    raise Refusal("A formula may have at most %(limit)s divisions in a row.", limit=MAX_NESTING)
            elif kind == "TIMES":
                factors.append(self.node(next(rest)))
                divisions = 0
            elif divisions or (kind == "NAME" and isinstance(factors[-1], Name)):
                # `a/b c` may mean a/(b·c), and `AP neu` one symbol.
                raise Refusal(
                    "It is not clear what is multiplied here. Write * after a division and between two symbols."
                )
            else:
                factors.append(self.node(part))
        return Product(tuple(factors)) if len(factors) > 1 else factors[0]

    def _number(self, text: str) -> Decimal:
        if len(text) > MAX_DIGITS:
            raise Refusal("A number in a formula may have at most %(limit)s characters.", limit=MAX_DIGITS)
        if not _THOUSANDS_OR_PLACES.fullmatch(text):
            return parse_number(text)
        if self.marks == {","} or ("," in text and not self.marks):
            return parse_number(text, mark=",")
        if self.marks == {"."} and "." in text:
            return parse_number(text, mark=".")
        raise Refusal(
            "In this formula, %(text)s may be thousands or a decimal. Use a decimal comma throughout, and no mark "
            "for thousands.",
            text=text,
        )
