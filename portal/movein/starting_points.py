"""Where the earlier books left off: the bill numbers, and each clause's last application."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from billing.models import NumberSeries
from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.values import replace
from tariffs.models import SheetVersion
from tariffs.pricing.clause import Clause, Method, Symbol, UsedValue
from tariffs.pricing.sheet import Row, Sheet
from tariffs.services.sheets import draft_sheet, edit_sheet


@service(Role.OPERATOR)
def set_next_bill_number(*, year: int, number: int, by: User | None) -> None:
    NumberSeries.objects.get_or_create(year=year, defaults={"last": 0})
    series = NumberSeries.objects.select_for_update().get(year=year)
    if series.last >= series.first:
        raise Refusal("Vorlauf has issued bills in %(year)s already, and their numbers must have no gap.", year=year)
    NumberSeries.objects.filter(year=year).update(first=number, last=number - 1)


@dataclass(frozen=True, kw_only=True)
class ClauseState:
    last_applied: date
    values: Mapping[str, tuple[Decimal | Fraction, int | None]]
    """By symbol: the value that was last used, and its base year."""
    prices: Mapping[tuple[str, int], Mapping[str, Decimal | None]]
    """By component and row: `entitled`, and under a fixed base `starting_price`."""


def measured_symbols(clause: Clause) -> list[Symbol]:
    """Those that move, and so have a last value."""
    return [symbol for symbol in clause.used_symbols if symbol.value is None]


def lacks_references(sheet: Sheet) -> bool:
    """Whether a chained clause would have to find its references among old index values."""
    return any(
        symbol.base_symbol and symbol.base_value is None and not clause.last_value(symbol.name)
        for clause in sheet.clauses
        if clause.method is Method.CHAINED
        for symbol in measured_symbols(clause)
    )


@service(Role.OPERATOR)
def set_clause_states(
    version: SheetVersion, *, states: Mapping[str, ClauseState], revision: int, by: User
) -> SheetVersion:
    """Into the draft. An approved version gets a new draft from the same day, which needs approval like any other."""
    sheet = version.sheet
    prices = {place: values for state in states.values() for place, values in state.prices.items()}
    components = tuple(
        one.with_rows([_with(row, prices.get((one.key, at), {})) for at, row in enumerate(one.rows)])
        for one in sheet.components
    )
    clauses = tuple(_applied(clause, states[clause.key]) for clause in sheet.clauses)
    changed = replace(sheet, components=components, clauses=clauses)
    if not version.is_approved:
        return edit_sheet(version, sheet=changed, revision=revision, by=by)
    if changed == sheet:
        raise Refusal("The approved price sheet has these values already.")
    return draft_sheet(version.tariff, sheet=changed, by=by)


def _with(row: Row, prices: Mapping[str, Decimal | None]) -> Row:
    return replace(
        row,
        entitled=prices.get("entitled", row.entitled),
        starting_price=prices.get("starting_price", row.starting_price),
    )


def _applied(clause: Clause, state: ClauseState) -> Clause:
    """A chained clause goes on from its last values, so they take the place of its base values."""
    is_chained, values = clause.method is Method.CHAINED, []
    for symbol in clause.symbols:
        if symbol.name in state.values:
            (value, base_year), last = state.values[symbol.name], clause.last_value(symbol.name)
            reference = None if is_chained else symbol.base_value
            used = UsedValue(
                symbol=symbol.name, series=symbol.series, value=value, reference=reference, base_year=base_year
            )
            values.append(last if last and (last.value, last.base_year) == (value, base_year) else used)
    symbols = tuple(
        replace(symbol, base_value=None) if is_chained and symbol.name in state.values else symbol
        for symbol in clause.symbols
    )
    checked = clause.last_checked if (clause.last_checked or date.min) > state.last_applied else None
    return replace(
        clause, symbols=symbols, last_applied=state.last_applied, last_checked=checked, last_values=tuple(values)
    )
