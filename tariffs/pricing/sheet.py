"""A price sheet as data. The fields are those of the sheet file, described in docs/price-sheet-format.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Annotated, Self

from core.schema import AnyCase, Day, Flag, Key, Number, OneOrMore, Strict, Text
from core.values import replace
from core.vat import VatClass
from tariffs.pricing.clause import Clause
from tariffs.pricing.connection_terms import NO_TERMS, ConnectionTerms, ReserveTerms

KWH = "kwh"
KW = "kw"
PEAK_KW = "peak_kw"
BUILT_IN_FIGURES = {KWH: "kWh", KW: "kW", PEAK_KW: "kW"}
"""The figures that every sheet may use without declaring an option, with their units."""


class Kind(StrEnum):
    HEAT = "heat"
    CONNECTION = "connection"
    CONTRIBUTION = "contribution"
    SUBSIDY = "subsidy"
    ESTIMATE = "estimate"
    FEE = "fee"


class Purpose(StrEnum):
    """What a fee is for. Workflows look fees up by it."""

    REMINDER = "reminder"
    RETURNED_DEBIT = "returned_debit"
    COLLECTION = "collection"
    INTERRUPTION = "interruption"
    RESTORATION = "restoration"
    RESTORATION_AFTER_HOURS = "restoration_after_hours"
    FAILED_VISIT = "failed_visit"
    PREPAYMENT_SYSTEM = "prepayment_system"
    CAPACITY_CHANGE = "capacity_change"
    EXTRA_BILL = "extra_bill"
    METER_TEST = "meter_test"


class Unit(StrEnum):
    EUR = "EUR"
    CT_PER_KWH = "ct/kWh"
    EUR_PER_KWH = "EUR/kWh"
    EUR_PER_MWH = "EUR/MWh"
    PERCENT = "%"

    @classmethod
    def _missing_(cls, value: object) -> "Unit | None":
        spelt = str(value).replace("€", "EUR").replace(" ", "").lower()
        return next((unit for unit in cls if unit.value.lower() == spelt), None)

    @cached_property
    def divisor(self) -> int:
        """Quantity times price, divided by this, is euros."""
        return 1000 if self is Unit.EUR_PER_MWH else 100 if self in (Unit.CT_PER_KWH, Unit.PERCENT) else 1

    @cached_property
    def scale(self) -> Decimal:
        """The same as a factor."""
        return Decimal(1) / self.divisor

    @property
    def is_for_energy(self) -> bool:
        return self not in (Unit.EUR, Unit.PERCENT)


class Per(StrEnum):
    MONTH = "month"
    YEAR = "year"


class YearlyPrices(StrEnum):
    DAYS = "days"
    TWELFTHS = "twelfths"


class OptionKind(StrEnum):
    CHOICE = "choice"
    YES_NO = "yes_no"
    NUMBER = "number"
    METERED = "metered"


@dataclass(frozen=True, kw_only=True)
class Choice(Strict):
    key: Key
    label: Text


@dataclass(frozen=True, kw_only=True)
class Option(Strict):
    """Something that a contract or an order says, and that prices depend on."""

    key: Key
    label: Text
    kind: Annotated[OptionKind, AnyCase]
    unit: Text = ""
    choices: tuple[Choice, ...] = ()
    default: Text | None = None
    at_most: Key | None = None

    @property
    def values(self) -> tuple[str, ...]:
        """What may be chosen; empty for a figure."""
        return ("yes", "no") if self.kind is OptionKind.YES_NO else tuple(choice.key for choice in self.choices)


@dataclass(frozen=True, kw_only=True)
class Condition(Strict):
    figure: Key
    one_of: Annotated[tuple[Key, ...], OneOrMore] = ()
    above: Number | None = None
    up_to: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Row(Strict):
    """A tier or band. It includes `up_to` and starts just above the row before."""

    up_to: Number | None = None
    price: Number | None = None
    on_request: Flag = False
    flat: Flag = False
    """The price is an amount in euros for the whole row, not for each unit in it."""
    printed_from: Number | None = None
    printed_gross: Number | None = None
    starting_price: Number | None = None
    """What a fixed-base clause starts from, where that is not `price`."""
    entitled: Number | None = None
    """What the clause allows, where less is charged."""


@dataclass(frozen=True, kw_only=True)
class FactorRow(Strict):
    up_to: Number | None = None
    factor: Number


@dataclass(frozen=True, kw_only=True)
class Component(Strict):
    key: Key
    label: Text
    kind: Annotated[Kind, AnyCase]
    purpose: Annotated[Purpose, AnyCase] | None = None
    charged_on: Key | None = None
    """A built-in figure or an option; without one, the price is flat."""
    of: Annotated[tuple[Key, ...], OneOrMore] = ()
    """Earlier components of whose amounts this one is a percentage."""
    unit: Unit
    per: Annotated[Per, AnyCase] | None = None
    vat: Annotated[VatClass, AnyCase]
    includes_vat_percent: Number | None = None
    """The VAT rate that the prices include, if they were agreed gross."""
    price: Number | None = None
    on_request: Flag = False
    printed_gross: Number | None = None
    clause: Key | None = None
    starting_price: Number | None = None
    entitled: Number | None = None
    tiers: tuple[Row, ...] = ()
    bands_by: Key | None = None
    bands: tuple[Row, ...] = ()
    factor_by: Key | None = None
    factors: tuple[FactorRow, ...] = ()
    round_up: Flag = False
    included_quantity: Number | None = None
    minimum_quantity: Number | None = None
    minimum_amount: Number | None = None
    when: tuple[Condition, ...] = ()
    months: Annotated[tuple[int, ...], OneOrMore] = ()
    valid_from: Day | None = None
    valid_to: Day | None = None
    awaited_from: Day | None = None
    """From this day the price is not yet known, so whatever needs it is refused."""
    note: Text = ""

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """The table, or the single price as a table of one row."""
        single = Row(
            price=self.price,
            on_request=self.on_request,
            printed_gross=self.printed_gross,
            starting_price=self.starting_price,
            entitled=self.entitled,
        )
        return self.tiers or self.bands or (single,)

    def with_rows(self, rows: Sequence[Row]) -> Self:
        """The inverse of `rows`."""
        if self.tiers:
            return replace(self, tiers=tuple(rows))
        if self.bands:
            return replace(self, bands=tuple(rows))
        (row,) = rows
        return replace(
            self,
            price=row.price,
            printed_gross=row.printed_gross,
            starting_price=row.starting_price,
            entitled=row.entitled,
        )

    def with_single_price(self, price: Decimal) -> Self:
        return replace(
            self,
            price=price,
            on_request=False,
            printed_gross=None,
            starting_price=None,
            entitled=None,
            tiers=(),
            bands=(),
            bands_by=None,
            awaited_from=None,
        )

    @property
    def basis(self) -> str:
        """All that gives a price its meaning. Two prices can be compared if their bases are equal."""
        gross = "net" if self.includes_vat_percent is None else f"gross {self.includes_vat_percent.normalize():f}"
        return f"{self.charged_on or 'flat'}, {self.unit.value}, {self.per or 'once'}, {gross}"

    @property
    def figures(self) -> set[str]:
        """The names of the built-in figures and options that it depends on."""
        names = {self.charged_on, self.bands_by, self.factor_by, *(condition.figure for condition in self.when)}
        return {name for name in names if name}

    @cached_property
    def shape(self) -> tuple[object, ...]:
        """Versions of a component that differ only in their prices share one filling of the tiers."""
        edges = tuple((row.up_to, row.flat, row.on_request) for row in self.tiers)
        return self.key, self.charged_on, edges, self.minimum_quantity, self.included_quantity

    @cached_property
    def is_always_charged(self) -> bool:
        return not (self.months or self.valid_from or self.valid_to)

    def is_charged_on(self, day: date) -> bool:
        in_dates = (self.valid_from or day) <= day <= (self.valid_to or day)
        return in_dates and (not self.months or day.month in self.months)


@dataclass(frozen=True, kw_only=True)
class Sheet(Strict):
    """One version of a tariff's prices. It ends where its successor starts, or at a printed expiry."""

    name: Text
    valid_from: Day
    valid_to: Day | None = None
    heat_valid_to: Day | None = None
    """An expiry of the heat prices alone, which leaves fees and connection prices in force."""
    billing_year_start_month: int = 1
    yearly_prices: Annotated[YearlyPrices, AnyCase] = YearlyPrices.DAYS
    printed_vat_percent: Number | None = None
    """The rate in the printed gross prices. Bills take theirs from the VAT table."""
    interest_margin_consumer: Number | None = None
    """Default interest in points above the base rate, where the sheet names its own."""
    interest_margin_business: Number | None = None
    notes: Annotated[tuple[Text, ...], OneOrMore] = ()
    options: tuple[Option, ...] = ()
    components: tuple[Component, ...] = ()
    clauses: tuple[Clause, ...] = ()
    connection_terms: ConnectionTerms = NO_TERMS
    reserve_terms: ReserveTerms | None = None

    @cached_property
    def heat_components(self) -> tuple[Component, ...]:
        return tuple(component for component in self.components if component.kind is Kind.HEAT)

    @cached_property
    def heat_figures(self) -> frozenset[str]:
        return frozenset(name for component in self.heat_components for name in component.figures)

    @property
    def heat_end(self) -> date | None:
        return self.heat_valid_to or self.valid_to

    def option(self, key: str) -> Option | None:
        return self._options.get(key)

    @cached_property
    def _options(self) -> dict[str, Option]:
        return {option.key: option for option in reversed(self.options)}

    def component(self, key: str) -> Component | None:
        return next((component for component in self.components if component.key == key), None)

    def clause(self, key: str | None) -> Clause | None:
        return next((clause for clause in self.clauses if clause.key == key), None)

    def components_under(self, clause: Clause) -> tuple[Component, ...]:
        return tuple(component for component in self.components if component.clause == clause.key)

    @property
    def must_be_announced_first(self) -> bool:
        return any(clause.announce_first for clause in self.clauses)

    def unit_of(self, figure: str | None) -> str:
        return self._units.get(figure or "", "")

    @cached_property
    def _units(self) -> dict[str, str]:
        return BUILT_IN_FIGURES | {key: option.unit for key, option in self._options.items()}

    def is_metered(self, figure: str | None) -> bool:
        """Whether the figure accrues over a period, as heat and water do."""
        return figure in self._metered

    @cached_property
    def _metered(self) -> frozenset[str]:
        return frozenset([KWH, *(key for key, one in self._options.items() if one.kind is OptionKind.METERED)])
