"""A price change with all of its working, as data. Approved changes store it, so fields keep their meaning."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cache
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from core import messages
from core.derivation import Step
from core.messages import Message
from core.values import from_document, to_document
from core.vat import VatClass
from tariffs.pricing.clause import ExactNumber, Method, Role, SingleValue
from tariffs.pricing.sheet import Component, Per, Unit

StoredMessage = Annotated[Message, PlainValidator(messages.from_json), PlainSerializer(messages.to_json)]
StoredStep = Annotated[Step, PlainValidator(lambda one: from_document(Step, one)), PlainSerializer(to_document)]


class Origin(StrEnum):
    CONSTANT = "constant"
    TABLE = "table"
    SERIES = "series"
    BASE_VALUE = "base_value"
    LAST_APPLICATION = "last_application"


class Outcome(StrEnum):
    APPLIED = "applied"
    UNDER_THRESHOLD = "under_threshold"
    WAITING = "waiting"
    PASSED_OVER = "passed_over"
    """The old prices continue. The reference values stay, so the next change makes up for it."""
    REPLACED = "replaced"
    """All prices of a chained clause were set by hand in its place. The next change measures from this day."""
    NOT_APPLIED = "not_applied"


class Cause(StrEnum):
    NONE = "none"
    CLAUSE = "clause"
    CATCH_UP = "catch_up"
    SET = "set"
    AWAITED = "awaited"


class Recovery(StrEnum):
    """When a price that is charged below its entitled value can reach it."""

    ANY_DAY = "any_day"
    NEXT_CHANGE = "next_change"
    NEVER = "never"


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What a symbol stands for on one day."""

    origin: Origin
    value: ExactNumber
    mean: ExactNumber | None = None
    """The mean of `values`, before any rounding."""
    values: tuple[SingleValue, ...] = ()
    base_year: int | None = None
    published_base_year: int | None = None
    chaining_factor: ExactNumber | None = None
    """What the published values were multiplied by to reach `base_year`."""
    steps: tuple[StoredStep, ...] = ()


@dataclass(frozen=True, kw_only=True)
class IndexResult:
    symbol: str
    base_symbol: str = ""
    label: str = ""
    role: Role | None = None
    unit: str = ""
    source: str = ""
    series: str = ""
    current: Reading
    reference: Reading | None = None
    """What `base_symbol` stands for."""
    previous: ExactNumber | None = None
    """The value behind the old price. In a fixed-base clause it is not the reference."""
    contribution: Decimal | None = None
    """Percentage points of the move of the clause's first price."""

    @property
    def single_values(self) -> tuple[SingleValue, ...]:
        return (*(self.reference.values if self.reference else ()), *self.current.values)


@dataclass(frozen=True, kw_only=True)
class Awaited:
    symbol: str
    label: str = ""
    series: str = ""
    """Empty for a symbol that has only a table."""
    periods: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class ClauseResult:
    key: str
    label: str
    formula: str
    method: Method
    outcome: Outcome
    was_due: bool
    last_applied: date
    """Before this change."""
    threshold_percent: Decimal | None = None
    reset_above_percent: Decimal | None = None
    indices: tuple[IndexResult, ...] = ()
    steps: tuple[StoredStep, ...] = ()
    move: Decimal | None = None
    """In per cent, before rounding. Where its prices move differently, the largest."""
    first_price: str = ""
    first_move: Decimal | None = None
    """That of `first_price`, to which the indices' contributions add up. An added term moves each price differently."""
    may_reset: bool = False
    fuel_share: Decimal | None = None
    """Per cent of the first price's change (AVBFernwärmeV § 24(4)). It may be negative, above 100 or undefined."""
    compared_with_base: bool = False
    """The values behind the old price are unknown, so shares are of the change since the base price."""
    awaited: tuple[Awaited, ...] = ()
    obstacle: StoredMessage | None = None
    """What it waits for other than values, such as a chaining factor."""

    @property
    def is_provisional(self) -> bool:
        return any(value.provisional for index in self.indices for value in index.single_values)


@dataclass(frozen=True, kw_only=True)
class Contribution:
    symbol: str
    amount: Decimal
    """In the price's unit."""


@dataclass(frozen=True, kw_only=True)
class PriceResult:
    """One price, or one row of a table. Prices are net, unless `includes_vat_percent` is given."""

    component: str
    row: int
    label: str
    clause: str = ""
    unit: Unit
    quantity_unit: str = ""
    per: Per | None = None
    vat: VatClass
    includes_vat_percent: Decimal | None = None
    above: Decimal | None = None
    up_to: Decimal | None = None
    table_unit: str = ""
    cause: Cause = Cause.NONE
    old: Decimal
    old_entitled: Decimal
    entitled: Decimal
    highest: Decimal
    """The most that may be charged from the day of the change."""
    new: Decimal
    recovery: Recovery = Recovery.NEVER
    steps: tuple[StoredStep, ...] = ()
    contributions: tuple[Contribution, ...] = ()
    fuel_share: Decimal | None = None

    @property
    def key(self) -> str:
        return f"{self.component}-{self.row}"

    @property
    def waived(self) -> Decimal:
        return self.entitled - self.new


@dataclass(frozen=True, kw_only=True)
class PriceChange:
    on: date
    valid_to: date | None = None
    heat_valid_to: date | None = None
    """This and `valid_to` are the successor's expiries."""
    clauses: tuple[ClauseResult, ...] = ()
    prices: tuple[PriceResult, ...] = ()
    """Every price that has a clause, and any other that was set."""
    added: tuple[Component, ...] = ()
    ended: tuple[Component, ...] = ()

    def clause(self, key: str) -> ClauseResult | None:
        return next((clause for clause in self.clauses if clause.key == key), None)

    def prices_under(self, clause: ClauseResult) -> list[PriceResult]:
        return [price for price in self.prices if price.clause == clause.key]

    def having(self, *outcomes: Outcome) -> list[ClauseResult]:
        return [clause for clause in self.clauses if clause.outcome in outcomes]

    @property
    def waiting(self) -> list[ClauseResult]:
        return self.having(Outcome.WAITING)

    @property
    def ready(self) -> list[ClauseResult]:
        return self.having(Outcome.APPLIED, Outcome.UNDER_THRESHOLD)

    @property
    def changes_prices(self) -> bool:
        return bool(self.added or self.ended) or any(price.new != price.old for price in self.prices)

    @property
    def record_ids(self) -> frozenset[int]:
        """The stored index values that it was computed from."""
        values = (value for clause in self.clauses for index in clause.indices for value in index.single_values)
        return frozenset(record_id for value in values for record_id in value.record_ids)


@cache
def _adapter() -> TypeAdapter[PriceChange]:
    """Built on first use, so that the commands start quickly."""
    return TypeAdapter(PriceChange)


def change_to_json(change: PriceChange) -> dict[str, Any]:
    return dict(_adapter().dump_python(change, mode="json", exclude_defaults=True))


def change_from_json(document: dict[str, Any]) -> PriceChange:
    return _adapter().validate_python(document)
