"""Approved price changes as the public may see them: down to single index values and their sources."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.messages import Message
from core.models import State
from tariffs.clauses import Cause, ClauseResult, IndexResult, Outcome, PriceResult, wording
from tariffs.clauses.results import Reading
from tariffs.models import IndexSeries, IndexValue, PriceChange, SheetVersion
from tariffs.pricing.clause_presentation import ROLE_NAMES


@dataclass(frozen=True, kw_only=True)
class ShownValue:
    period: str
    value: Decimal | Fraction | None
    weight: Decimal | Fraction | None = None
    provisional: bool
    sources: tuple[str, ...]


@dataclass(frozen=True)
class ValueList:
    title: Message
    values: tuple[ShownValue, ...]

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(source for value in self.values for source in value.sources))

    @property
    def has_mixed_sources(self) -> bool:
        return len({value.sources for value in self.values}) > 1

    @property
    def is_weighted(self) -> bool:
        return any(value.weight is not None for value in self.values)


@dataclass(frozen=True, kw_only=True)
class ShownIndex:
    index: IndexResult
    role: Message | None
    working: list[Message]
    lists: list[ValueList]
    is_confidential: bool


@dataclass(frozen=True, kw_only=True)
class ShownPrice:
    price: PriceResult
    title: Message
    unit: Message
    working: list[Message]


@dataclass(frozen=True, kw_only=True)
class ShownClause:
    clause: ClauseResult
    outcome: Message
    fuel_share: Message | None
    indices: list[ShownIndex]
    steps: list[Message]
    prices: list[ShownPrice]


@dataclass(frozen=True, kw_only=True)
class ShownChange:
    change: PriceChange
    clauses: list[ShownClause]
    other_prices: list[ShownPrice]
    """Set by hand, and under no clause."""
    other_changes: list[Message]


def shown_change(change: PriceChange, *, component: str | None = None) -> ShownChange:
    """All of it, or what concerns one component."""
    working = change.working
    records = IndexValue.objects.select_related("series").defer("purchases", "note").in_bulk(working.record_ids)
    prices = [price for price in working.prices if component in (None, price.component)]
    clauses = []
    for clause in working.clauses:
        under = [price for price in prices if price.clause == clause.key]
        if under and (clause.outcome is not Outcome.NOT_APPLIED or any(map(_is_touched, under))):
            clauses.append(
                ShownClause(
                    clause=clause,
                    outcome=_outcome(clause),
                    fuel_share=wording.fuel_share(clause),
                    indices=[_index(index, records) for index in clause.indices],
                    steps=[wording.worded(step) for step in clause.steps],
                    prices=[_price(price) for price in under],
                )
            )
    return ShownChange(
        change=change,
        clauses=clauses,
        other_prices=[_price(price) for price in prices if not price.clause],
        other_changes=[] if component else wording.other_changes(working),
    )


def changes_of_price(version: SheetVersion, key: str) -> list[PriceChange]:
    """The changes that made the price what it is in that version, newest first, back to its clause's application.

    None for a price that was written into the sheet by hand.
    """
    component = version.sheet.component(key)
    expected = {number: row.price for number, row in enumerate(component.rows) if row.price} if component else {}
    earlier = PriceChange.objects.filter(
        tariff=version.tariff_id,
        state=State.APPROVED,
        valid_from__lte=version.valid_from,
        decided_at__lte=version.decided_at,
    )
    found = []
    for change in earlier.order_by("-valid_from", "-decided_at"):
        working = change.working
        prices = [price for price in working.prices if price.component == key]
        clause = working.clause(prices[0].clause) if prices else None
        if not any(map(_is_touched, prices)) and not (clause and clause.outcome is Outcome.UNDER_THRESHOLD):
            continue
        if {price.row: price.new for price in prices if price.new} != expected:
            break
        found.append(change)
        if all(price.cause in (Cause.CLAUSE, Cause.SET) for price in prices):
            break
        expected = {price.row: price.old for price in prices if price.old}
    return found


def _is_touched(price: PriceResult) -> bool:
    return price.cause is not Cause.NONE or price.new != price.old


def _outcome(clause: ClauseResult) -> Message:
    if clause.outcome is Outcome.WAITING:
        return Message("The index values for this clause have not all been published yet. Its prices follow later.")
    return wording.outcome(clause)


def _price(price: PriceResult) -> ShownPrice:
    return ShownPrice(
        price=price,
        title=wording.price_title(price),
        unit=wording.price_unit(price),
        working=wording.price_working(price),
    )


def _index(index: IndexResult, records: Mapping[int, IndexValue]) -> ShownIndex:
    behind = [records[key] for value in index.single_values for key in value.record_ids if key in records]
    # A month's mean of purchases can be a single supplier's price.
    is_confidential = any(record.series.kind == IndexSeries.Kind.PURCHASES for record in behind)
    readings = [(index.symbol, index.current), (index.base_symbol, index.reference)]
    return ShownIndex(
        index=index,
        role=ROLE_NAMES[index.role] if index.role else None,
        working=wording.index_working(index),
        lists=[
            one
            for symbol, reading in readings
            if reading and reading.values and not is_confidential
            for one in _lists(symbol, reading, records, stated_source=index.source)
        ],
        is_confidential=is_confidential,
    )


def _lists(symbol: str, reading: Reading, records: Mapping[int, IndexValue], *, stated_source: str) -> list[ValueList]:
    """The values of the window, and the published ones where they were computed from others."""

    def sources(behind: Sequence[IndexValue]) -> tuple[str, ...]:
        named = [record.source or record.series.source or stated_source for record in behind] or [stated_source]
        return tuple(dict.fromkeys(filter(None, named)))

    used = []
    published: dict[IndexSeries, list[ShownValue]] = defaultdict(list)
    for one in reading.values:
        behind = sorted((records[key] for key in one.record_ids if key in records), key=lambda record: record.period)
        used.append(
            ShownValue(
                period=one.period,
                value=one.value,
                weight=one.weight,
                provisional=one.provisional,
                sources=sources(behind),
            )
        )
        if [(record.period, record.exact) for record in behind] != [(one.period, one.value)]:
            for record in behind:
                published[record.series].append(
                    ShownValue(
                        period=record.period,
                        value=record.exact,
                        provisional=record.provisional,
                        sources=sources([record]),
                    )
                )
    return [
        ValueList(Message("Values for %(symbol)s", symbol=symbol), tuple(used)),
        *(
            ValueList(Message("Behind %(symbol)s: %(name)s", symbol=symbol, name=series.name), tuple(values))
            for series, values in published.items()
        ),
    ]
