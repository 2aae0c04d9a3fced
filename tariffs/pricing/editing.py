"""Changing one part of a sheet and leaving the rest as it is."""

import re
from collections.abc import Collection
from typing import TypeVar

from core.messages import Message, Refusal
from core.schema import FieldPath
from core.values import replace
from tariffs.formulas import parse_formula, symbol_key
from tariffs.pricing.clause import Clause, Symbol
from tariffs.pricing.connection_presentation import TERMS_TITLES
from tariffs.pricing.sheet import Component, Option, Sheet
from tariffs.pricing.validation import sheet_faults

Part = TypeVar("Part")

_BASE_ENDING = re.compile(r"(?<=.)(0|alt|basis)$", re.IGNORECASE)
_CURRENT_ENDING = re.compile(r"(?<=.)(1|n|t|neu|aktuell)$")


def put(parts: tuple[Part, ...], part: Part, *, instead_of: Part | None) -> tuple[tuple[Part, ...], int]:
    """The list with the part in another's place or at the end, and its position."""
    position = len(parts) if instead_of is None else parts.index(instead_of)
    return (*parts[:position], part, *parts[position + 1 :]), position


def items_of(text: str) -> tuple[str, ...]:
    """The points of a list that is typed one a line, with or without dashes."""
    return tuple(item for line in text.splitlines() if (item := " ".join(line.strip().removeprefix("- ").split())))


def fault_elsewhere(sheet: Sheet, path: FieldPath, cause: Message) -> Message:
    if len(path) < 2:
        return cause
    label = TERMS_TITLES.get(str(path[0])) or getattr(sheet, str(path[0]))[path[1]].label
    return Message("“%(name)s” would no longer fit, so change that first. %(cause)s", name=label, cause=cause)


def _fitting(sheet: Sheet) -> Sheet:
    for path, cause in sheet_faults(sheet):
        raise Refusal("%(name)s", name=fault_elsewhere(sheet, path, cause))
    return sheet


def without(sheet: Sheet, part: Component | Option | Clause) -> Sheet:
    """Refuses if another part depends on it. The prices of a clause stay, as fixed ones."""
    if isinstance(part, Component):
        return _fitting(replace(sheet, components=tuple(one for one in sheet.components if one != part)))
    if isinstance(part, Option):
        return _fitting(replace(sheet, options=tuple(one for one in sheet.options if one != part)))
    freed = with_clause_on(sheet, (), old_key=part.key, key=part.key)
    return replace(freed, clauses=tuple(one for one in sheet.clauses if one != part))


def without_symbol(sheet: Sheet, clause: Clause, symbol: Symbol) -> Sheet:
    """If the formula still uses it, it comes back blank."""
    symbols = tuple(one for one in clause.symbols if one != symbol)
    last_values = tuple(one for one in clause.last_values if one != clause.last_value(symbol.name))
    changed = with_found_symbols(replace(clause, symbols=symbols, last_values=last_values))
    return replace(sheet, clauses=put(sheet.clauses, changed, instead_of=clause)[0])


def moved(sheet: Sheet, component: Component, *, up: bool) -> Sheet:
    """The component changes places with its neighbour of the same kind, if it has one."""
    order = list(sheet.components)
    own = order.index(component)
    beyond = range(own - 1, -1, -1) if up else range(own + 1, len(order))
    other = next((position for position in beyond if order[position].kind is component.kind), own)
    order[own], order[other] = order[other], order[own]
    return _fitting(replace(sheet, components=tuple(order)))


def with_clause_on(sheet: Sheet, component_keys: Collection[str], *, old_key: str | None, key: str) -> Sheet:
    """Exactly these components follow the clause that was called `old_key`."""

    def changed(component: Component) -> Component:
        if component.key in component_keys:
            return replace(component, clause=key)
        if old_key is None or component.clause != old_key:
            return component
        rows = [replace(row, starting_price=None, entitled=None) for row in component.rows]
        return replace(component.with_rows(rows), clause=None)

    return replace(sheet, components=tuple(map(changed, sheet.components)))


def is_blank(symbol: Symbol) -> bool:
    """Found in the formula, with nothing said about it yet."""
    return symbol == Symbol(name=symbol.name, base_symbol=symbol.base_symbol)


def with_found_symbols(clause: Clause) -> Clause:
    """Each name in the formula that nothing is said about gets a blank symbol, `G` and `G₀` one together."""
    kept = [symbol for symbol in clause.symbols if not is_blank(symbol)]
    taken = {symbol_key(name) for symbol in kept for name in (symbol.name, symbol.base_symbol)}
    taken.add(symbol_key(clause.price_symbol))
    names = {key: name for key, name in parse_formula(clause.formula).symbols.items() if key not in taken}
    bases = _bases(names)
    found = [
        Symbol(name=name, base_symbol=names.get(bases.get(key, ""), ""))
        for key, name in names.items()
        if key not in bases.values()
    ]
    made = replace(clause, symbols=(*kept, *found))
    return replace(made, last_values=tuple(one for one in clause.last_values if made.symbol(one.symbol)))


def likely_price_symbol(formula: str) -> str:
    """The only name like `AP₀` that has no `AP` beside it on the right side, if there is just one."""
    names = parse_formula(formula).symbols
    alone = [name for key, name in names.items() if _BASE_ENDING.search(key) and key not in _bases(names).values()]
    return alone[0] if len(alone) == 1 else ""


def _bases(keys: Collection[str]) -> dict[str, str]:
    """The key of each symbol's base symbol."""
    by_stem = {_BASE_ENDING.sub("", key): key for key in keys if _BASE_ENDING.search(key)}
    current = [key for key in keys if key not in by_stem.values()]
    pairs = {key: by_stem.pop(key) for key in current if key in by_stem}
    for key in current:
        if key not in pairs and (stem := _CURRENT_ENDING.sub("", key)) in by_stem:
            pairs[key] = by_stem.pop(stem)
    return pairs
