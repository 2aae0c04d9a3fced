"""A contract's price under the sheet's clause, from a base price and base values of the contract's own."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.derivation import Step, step
from core.messages import Message, Refusal
from core.money import Exact, round_half_up
from tariffs.formulas import symbol_key
from tariffs.pricing.clause import Clause, Method, Symbol
from tariffs.pricing.clause_arithmetic import clause_price
from tariffs.pricing.sheet import Component, Sheet

# Issued bills refer to these names: add new ones, but never remove one or change what it means.
OWN_BASE_STEPS = {
    "own_base_start": Message("The contract's own base price. The clause has not been applied since %(signed)s."),
    "own_base_value": Message("%(symbol)s is %(value)s; the contract's base value %(base_symbol)s is %(base)s."),
    "own_base_price": Message(
        "Price change of %(day)s, by %(formula)s: the contract's base price %(base)s becomes %(price)s."
    ),
    "own_base_less": Message(
        "Less is charged, in the same proportion as on the price sheet: %(full)s × %(charged)s ÷ %(entitled)s = "
        "%(price)s."
    ),
}


def own_base_clause(sheet: Sheet, component: Component) -> Clause:
    clause = sheet.clause(component.clause)
    if not clause or clause.method is not Method.FIXED_BASE or not clause.price_symbol:
        raise Refusal(
            "A base price of its own needs a fixed-base clause, and “%(label)s” has none in the price sheet from "
            "%(day)s.",
            label=component.label,
            day=sheet.valid_from,
        )
    return clause


def own_base_symbols(clause: Clause) -> list[Symbol]:
    """Those for which a contract gives a base value."""
    return [symbol for symbol in clause.used_symbols if symbol.base_symbol]


def clean_base_values(clause: Clause, given: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """By base symbol. A value may be given as `G0` or as `G`, and each one is needed."""
    symbols = own_base_symbols(clause)
    bases = {symbol_key(name): one.base_symbol for one in symbols for name in (one.name, one.base_symbol)}
    cleaned: dict[str, Decimal] = {}
    for name, value in given.items():
        if symbol_key(name) not in bases:
            raise Refusal(
                "The clause “%(label)s” has no base value %(symbol)s. It has: %(known)s.",
                label=clause.label,
                symbol=name,
                known=[one.base_symbol for one in symbols],
            )
        if value <= 0 or cleaned.setdefault(bases[symbol_key(name)], value) != value:
            raise Refusal("%(symbol)s needs one base value, above zero.", symbol=name)
    if missing := [one.base_symbol for one in symbols if one.base_symbol not in cleaned]:
        raise Refusal("The contract needs its own base value for %(symbols)s.", symbols=missing)
    return cleaned


def base_years(clause: Clause) -> dict[str, int]:
    """The base year that each base value has to be on, where the sheet knows it. By base symbol."""
    years = {}
    for symbol in own_base_symbols(clause):
        last = clause.last_value(symbol.name)
        if year := (last and last.base_year) or symbol.base_year:
            years[symbol.base_symbol] = year
    return years


def own_base_price(
    sheet: Sheet,
    component: Component,
    *,
    base_price: Decimal,
    base_values: Mapping[str, Decimal],
    agreed_years: Mapping[str, int],
    signed_on: date,
) -> tuple[Decimal, tuple[Step, ...]]:
    clause = own_base_clause(sheet, component)
    bases = clean_base_values(clause, base_values)
    if clause.last_applied <= signed_on:
        return base_price, (step("own_base_start", signed=signed_on),)
    _refuse_other_base_years(clause, agreed_years)
    values: dict[str, Exact] = {symbol_key(name): value for name, value in bases.items()}
    steps = []
    for symbol in clause.used_symbols:
        value = values[symbol_key(symbol.name)] = _last_used(sheet, clause, symbol)
        if name := symbol.base_symbol:
            steps.append(step("own_base_value", symbol=symbol.name, value=value, base_symbol=name, base=bases[name]))
    price = clause_price(clause, values, base_price).price
    steps.append(step("own_base_price", day=clause.last_applied, formula=clause.formula, base=base_price, price=price))
    row = next((row for row in component.rows if row.price), None)
    if row and row.price and row.entitled and row.price != row.entitled:
        full, places = price, -int(price.as_tuple().exponent)
        price = round_half_up(Fraction(full) * Fraction(row.price) / Fraction(row.entitled), places)
        steps.append(step("own_base_less", full=full, charged=row.price, entitled=row.entitled, price=price))
    return price, tuple(steps)


def _last_used(sheet: Sheet, clause: Clause, symbol: Symbol) -> Decimal | Fraction:
    last = clause.last_value(symbol.name)
    value = last.value if last else symbol.table_value(clause.last_applied) if symbol.table else symbol.value
    if value is None:
        raise Refusal(
            "The price sheet from %(start)s does not record the value of %(symbol)s that was used on %(day)s, which "
            "the contract's own base price needs. Agree a fixed price until the next price change.",
            start=sheet.valid_from,
            symbol=symbol.name,
            day=clause.last_applied,
        )
    return value


def _refuse_other_base_years(clause: Clause, agreed_years: Mapping[str, int]) -> None:
    agreed = {symbol_key(name): year for name, year in agreed_years.items()}
    for name, year in base_years(clause).items():
        if agreed.get(symbol_key(name), year) != year:
            raise Refusal(
                "The contract's %(symbol)s is on base %(have)s = 100, but the clause now uses %(want)s = 100. "
                "It needs a new agreement with the converted base value.",
                symbol=name,
                have=agreed[symbol_key(name)],
                want=year,
            )
