"""Whether a clause's symbols and its formula fit each other."""

from collections.abc import Iterator

from core.messages import Message
from tariffs.formulas import parse_formula, symbol_key
from tariffs.pricing.clause import Clause, Method


def unbound(clause: Clause) -> Iterator[Message]:
    """What keeps the clause from being computed."""
    used = parse_formula(clause.formula).symbols
    bound = {symbol_key(name) for name in _bound_names(clause)}
    for key, name in used.items():
        if key not in bound:
            yield Message("The formula uses %(symbol)s, which is bound to nothing.", symbol=name)
    if clause.price_symbol and symbol_key(clause.price_symbol) not in used:
        yield Message("The formula does not use the price symbol %(symbol)s.", symbol=clause.price_symbol)
    for symbol in clause.used_symbols:
        if symbol.value is None and not symbol.table and not symbol.series:
            yield Message("%(symbol)s needs a series, a table or a constant value.", symbol=symbol.name)
        if symbol.series and not symbol.window:
            yield Message("%(symbol)s needs a window that says which periods count.", symbol=symbol.name)
        needs_base = clause.method is Method.FIXED_BASE and symbol_key(symbol.base_symbol) in used
        if needs_base and symbol.base_value is None:
            yield Message("%(symbol)s needs a base value.", symbol=symbol.base_symbol)


def unused(clause: Clause) -> list[str]:
    used = parse_formula(clause.formula).symbols
    return [name for name in _bound_names(clause) if symbol_key(name) not in used and name != clause.price_symbol]


def _bound_names(clause: Clause) -> list[str]:
    names = [clause.price_symbol, *(name for symbol in clause.symbols for name in (symbol.name, symbol.base_symbol))]
    return [name for name in names if name]
