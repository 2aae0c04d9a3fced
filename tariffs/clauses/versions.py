"""The version of a price sheet that a change leads to."""

from collections.abc import Sequence
from datetime import date
from typing import TypeVar

from core.messages import Refusal
from core.periods import DAY
from core.values import replace
from tariffs.clauses.results import Cause, ClauseResult, IndexResult, Origin, Outcome, PriceChange, PriceResult, Reading
from tariffs.pricing.clause import Clause, Method, UsedValue
from tariffs.pricing.sheet import Component, Row, Sheet
from tariffs.pricing.validation import validate_sheet

Keyed = TypeVar("Keyed", Component, Clause)


def successor(sheet: Sheet, change: PriceChange) -> Sheet:
    """It starts on the day of the change. The prices of a waiting clause are `awaited_from` that day."""
    _refuse_unless_made_for(sheet, change)
    made = replace(
        sheet,
        valid_from=change.on,
        valid_to=change.valid_to,
        heat_valid_to=change.heat_valid_to,
        components=(*(_component(sheet, component, change) for component in sheet.components), *change.added),
        clauses=tuple(_clause(clause, change.clause(clause.key), change.on) for clause in sheet.clauses),
    )
    validate_sheet(made)
    return made


def carried_into(later: Sheet, *, before: Sheet, after: Sheet) -> Sheet:
    """`later` with what changed from `before` to `after`.

    A price that is computed late also belongs into each version that has started since its day.
    """
    made = replace(
        later,
        components=_merged(later.components, before.components, after.components, later),
        clauses=_merged(later.clauses, before.clauses, after.clauses, later),
    )
    validate_sheet(made)
    return made


def _merged(items: Sequence[Keyed], before: Sequence[Keyed], after: Sequence[Keyed], later: Sheet) -> tuple[Keyed, ...]:
    merged, old = {item.key: item for item in items}, {item.key: item for item in before}
    for item in after:
        if item == old.get(item.key):
            continue
        if merged.get(item.key) not in (item, old.get(item.key)):
            raise Refusal(
                "“%(label)s” was changed again in the version from %(day)s. Correct that version by hand.",
                label=item.label,
                day=later.valid_from,
            )
        merged[item.key] = item
    return tuple(merged.values())


def _refuse_unless_made_for(sheet: Sheet, change: PriceChange) -> None:
    rows = {(one.key, number): row for one in sheet.components for number, row in enumerate(one.rows)}
    same_prices = all(rows.get((price.component, price.row), Row()).price == price.old for price in change.prices)
    clauses = [(one.key, one.formula, one.last_applied) for one in sheet.clauses]
    if not same_prices or clauses != [(one.key, one.formula, one.last_applied) for one in change.clauses]:
        raise Refusal("The price change was calculated for another version of the price sheet. Calculate it again.")


def _component(sheet: Sheet, component: Component, change: PriceChange) -> Component:
    if any(ended.key == component.key for ended in change.ended):
        return replace(component, valid_to=change.on - DAY)
    prices = {price.row: price for price in change.prices if price.component == component.key}
    if not prices:
        return component
    clause = sheet.clause(component.clause)
    rows = [_row(row, prices[number], clause) if number in prices else row for number, row in enumerate(component.rows)]
    is_awaited = any(price.cause is Cause.AWAITED for price in prices.values())
    awaited_from = (component.awaited_from or change.on) if is_awaited else None
    return replace(component.with_rows(rows), awaited_from=awaited_from)


def _row(row: Row, price: PriceResult, clause: Clause | None) -> Row:
    keeps_base = clause and clause.method is Method.FIXED_BASE and clause.price_symbol
    moved = (price.new, price.entitled) != (price.old, price.old_entitled)
    return replace(
        row,
        price=price.new,
        entitled=price.entitled if clause and price.waived else None,
        starting_price=price.old if keeps_base and moved and row.starting_price is None else row.starting_price,
        printed_gross=row.printed_gross if price.new == price.old else None,
    )


def _clause(clause: Clause, result: ClauseResult | None, on: date) -> Clause:
    if result is None or result.outcome in (Outcome.NOT_APPLIED, Outcome.WAITING):
        return clause
    if result.outcome in (Outcome.PASSED_OVER, Outcome.UNDER_THRESHOLD):
        # References that were looked up are recorded, so that they stay whatever becomes of their series.
        found = {
            index.symbol: _used(index, index.reference)
            for index in result.indices
            if index.reference and index.reference.origin is Origin.SERIES
        }
        kept = (value for value in clause.last_values if value.symbol not in found)
        return replace(clause, last_checked=on, last_values=(*kept, *found.values()))
    symbols = clause.symbols
    if clause.method is Method.CHAINED:
        symbols = tuple(replace(symbol, base_value=None) for symbol in symbols)
    values = tuple(
        replace(_used(index, index.current), reference=index.reference.value if index.reference else None)
        for index in result.indices
    )
    return replace(clause, symbols=symbols, last_applied=on, last_checked=None, last_values=values)


def _used(index: IndexResult, reading: Reading) -> UsedValue:
    return UsedValue(
        symbol=index.symbol,
        series=index.series,
        value=reading.value,
        base_year=reading.base_year,
        values=reading.values,
    )
