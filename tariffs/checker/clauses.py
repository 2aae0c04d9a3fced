"""Weights, symbols and elements of clauses."""

from fractions import Fraction

from core.messages import Message, Refusal
from core.money import Exact
from tariffs.checker.findings import Code, Findings, Severity, about
from tariffs.clauses.binding import unbound, unused
from tariffs.formulas import evaluate, parse_formula, symbol_key
from tariffs.formulas.tree import Limit, Node, Sum, names_in, walk
from tariffs.pricing.clause import Clause, Role
from tariffs.pricing.sheet import KWH, Sheet


def weight_findings(sheet: Sheet) -> Findings:
    for clause in sheet.clauses:
        total = _weight_total(clause)
        if total is not None and total != 1:
            cause = Message(
                "The weights add up to %(total)s instead of 1, so the price moves even if no index does.", total=total
            )
            yield about(clause, Code.WEIGHTS, cause, Severity.ERROR)


def _weight_total(clause: Clause) -> Fraction | None:
    """What the price is multiplied by while every index stands at its reference, if the clause has weights."""
    if not clause.price_symbol:
        return None
    price = symbol_key(clause.price_symbol)
    at_rest: dict[str, Exact] = {price: 1}
    indices = set()
    for symbol in clause.symbols:
        if symbol.base_symbol:
            indices.add(symbol_key(symbol.name))
            at_rest |= dict.fromkeys(map(symbol_key, (symbol.name, symbol.base_symbol)), symbol.base_value or 100)
        elif symbol.value is not None:
            at_rest[symbol_key(symbol.name)] = symbol.value
    part = _price_part(parse_formula(clause.formula).body, price, indices)
    if not any(isinstance(node, Sum) and indices & names_in(node).keys() for node in walk(part)):
        return None
    try:
        return evaluate(part, at_rest)
    except Refusal:
        return None


def _price_part(node: Node, price: str, indices: set[str]) -> Node:
    """The formula without what is added to the indexed price, and without caps on it."""
    if isinstance(node, Sum):
        terms = tuple((sign, _price_part(term, price, indices)) for sign, term in node.terms if price in names_in(term))
        return terms[0][1] if [sign for sign, _ in terms] == [1] else Sum(terms)
    if isinstance(node, Limit):
        holding = [argument for argument in node.arguments if price in names_in(argument)]
        indexed = max(holding, key=lambda argument: len(indices & names_in(argument).keys()), default=Sum(()))
        return _price_part(indexed, price, indices)
    return node


def symbol_findings(sheet: Sheet) -> Findings:
    for clause in sheet.clauses:
        for cause in unbound(clause):
            yield about(clause, Code.SYMBOL, cause, Severity.ERROR)
        for name in unused(clause):
            yield about(clause, Code.SYMBOL, Message("%(symbol)s is bound, but not in the formula.", symbol=name))
        if not sheet.components_under(clause):
            yield about(clause, Code.SYMBOL, Message("No price uses this clause."))


def element_findings(sheet: Sheet) -> Findings:
    for clause in sheet.clauses:
        roles = {symbol.role for symbol in clause.used_symbols if symbol.value is None}
        is_passed_on = bool(roles) and roles <= {Role.CO2, Role.LEVY}
        if is_passed_on or all(component.charged_on != KWH for component in sheet.components_under(clause)):
            continue
        if not roles & {Role.FUEL, Role.COST}:
            cause = Message("No symbol is marked as fuel or cost. AVBFernwärmeV § 24(4) requires a cost element.")
            yield about(clause, Code.ELEMENTS, cause)
        if Role.MARKET not in roles:
            cause = Message("No symbol is marked as heat market. AVBFernwärmeV § 24(4) requires a market element.")
            yield about(clause, Code.ELEMENTS, cause)
