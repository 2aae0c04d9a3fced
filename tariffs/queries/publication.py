"""A version of a price sheet as its PDF and its public page show it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q

from core.messages import Message
from core.periods import DAY
from core.queries import vat_table
from core.values import replace
from tariffs.formulas import typeset, typeset_for_print
from tariffs.models import IndexSeries, Network, SheetVersion, SupplyTerms
from tariffs.pricing.clause import Clause, Symbol
from tariffs.pricing.clause_presentation import ROLE_NAMES, clause_terms, symbol_terms
from tariffs.pricing.comparison import Move, moves
from tariffs.pricing.connection_presentation import StatedTerms, stated_terms
from tariffs.pricing.presentation import Price, PriceGroup, PriceRow, option_terms, price_groups, sheet_terms
from tariffs.pricing.sheet import Component, Option, Sheet, Unit
from tariffs.queries.changes import changes_behind
from tariffs.queries.sheets import version_on
from tariffs.queries.workings import ShownChange, shown_change

_CENTS_PER_KWH = {Unit.EUR_PER_MWH: -1, Unit.EUR_PER_KWH: 2}
"""Powers of ten."""


@dataclass(frozen=True, kw_only=True)
class EnergyRow(PriceRow):
    gross_cents: Decimal
    """Per kWh, as PAngV § 14 wants it quoted."""


@dataclass(frozen=True)
class StatedSymbol:
    symbol: Symbol
    role: Message | None
    terms: list[Message]


@dataclass(frozen=True, kw_only=True)
class StatedClause:
    clause: Clause
    formula: str
    """As MathML."""
    formula_in_line: str
    """As HTML that breaks across lines, for paper and phones."""
    components: tuple[Component, ...]
    terms: list[Message]
    symbols: list[StatedSymbol]


@dataclass(frozen=True, kw_only=True)
class ShownSheet:
    version: SheetVersion
    sheet: Sheet
    vat_day: date
    terms: list[Message]
    groups: list[PriceGroup]
    options: list[tuple[Option, list[Message]]]
    connection_terms: list[StatedTerms]
    clauses: list[StatedClause]
    before: SheetVersion | None
    moves: list[Move]
    changes: list[ShownChange]


def shown_sheet(version: SheetVersion, *, vat_day: date, language: str) -> ShownSheet:
    sheet, vat, before = version.sheet, vat_table(), version_before(version)
    return ShownSheet(
        version=version,
        sheet=sheet,
        vat_day=vat_day,
        terms=list(sheet_terms(sheet)),
        groups=[_also_in_cents(group) for group in price_groups(sheet, vat=vat, day=vat_day)],
        options=[(option, list(option_terms(sheet, option))) for option in sheet.options],
        connection_terms=stated_terms(sheet),
        clauses=stated_clauses(sheet, language=language),
        before=before,
        moves=moves(before.sheet, sheet, vat=vat, day=vat_day) if before else [],
        changes=[shown_change(change) for change in changes_behind(version)],
    )


def _also_in_cents(group: PriceGroup) -> PriceGroup:
    def converted(price: Price) -> Iterator[PriceRow]:
        shift = _CENTS_PER_KWH.get(price.component.unit)
        for row, stated in zip(price.rows, price.component.rows, strict=True):
            if shift is None or row.gross is None or stated.flat:
                yield row
            else:
                yield EnergyRow(**vars(row), gross_cents=row.gross.scaleb(shift))

    return replace(group, prices=tuple(replace(price, rows=tuple(converted(price))) for price in group.prices))


def version_before(version: SheetVersion) -> SheetVersion | None:
    """What customers paid until its first day. A version that it corrects from the same day is not that."""
    return version_on(version.tariff_id, version.valid_from - DAY)


def stated_clauses(sheet: Sheet, *, language: str) -> list[StatedClause]:
    series = {one.key.lower(): one for one in IndexSeries.objects.all()} if sheet.clauses else {}
    names = {key: one.name for key, one in series.items()}
    return [
        StatedClause(
            clause=clause,
            formula=typeset(clause.formula, language=language),
            formula_in_line=typeset_for_print(clause.formula, language=language),
            components=sheet.components_under(clause),
            terms=list(clause_terms(clause)),
            symbols=[
                StatedSymbol(
                    symbol,
                    ROLE_NAMES[symbol.role] if symbol.role else None,
                    [*symbol_terms(clause, symbol, series_names=names), *_exact_sources(symbol, series)],
                )
                for symbol in clause.used_symbols
            ],
        )
        for clause in sheet.clauses
    ]


def _exact_sources(symbol: Symbol, known: Mapping[str, IndexSeries]) -> Iterator[Message]:
    """AVBFernwärmeV § 1a(1) wants a reference by which anyone can find the values."""
    for series in filter(None, (known.get(key.lower()) for key in (symbol.series, *symbol.mean_of))):
        details: list[Message | str] = [series.source] if series.source not in ("", symbol.source) else []
        if series.genesis_table:
            details.append(Message("GENESIS table %(table)s", table=series.genesis_table))
        if series.codes:
            details.append(Message("code %(codes)s", codes=series.codes))
        if details:
            yield Message("Where to find “%(name)s”: %(details)s.", name=series.name, details=details)


def published_terms(network: Network, *, today: date) -> list[SupplyTerms]:
    """Of each title the one in force, and those to come. A network's own go before those for all networks."""
    terms = SupplyTerms.objects.filter(Q(network=network) | Q(network=None))
    begun = sorted(
        (one for one in terms if one.valid_from <= today),
        key=lambda one: (one.network_id is not None, one.valid_from, one.pk),
    )
    current = {one.title.casefold(): one for one in begun}
    coming = {(one.title.casefold(), one.valid_from): one for one in reversed(list(terms)) if one.valid_from > today}
    return [*sorted(current.values(), key=lambda one: one.title), *coming.values()]
