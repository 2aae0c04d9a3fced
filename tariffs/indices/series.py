"""Index series, and the exact values and means that clauses take from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from core.messages import Message, Refusal
from core.values import replace
from tariffs.indices.periods import Frequency, IndexPeriod


class MissingValues(Refusal):
    """A window is incomplete. Waiting for the next publication usually cures it."""

    def __init__(self, *, series_key: str, periods: Iterable[IndexPeriod], lacking_in: Sequence[str] = ()) -> None:
        self.series_key = series_key
        self.periods = tuple(sorted(set(periods)))
        message = Message(
            "The series %(series)s has no value for %(periods)s.", series=series_key, periods=self.periods
        )
        if lacking_in:
            message = Message("%(problem)s It is waiting for %(inputs)s.", problem=message, inputs=tuple(lacking_in))
        super().__init__(message.template, **message.values)


@dataclass(frozen=True)
class IndexValue:
    """A published value, or one computed as the mean of `inputs` times `factor`.

    `flag` is the publisher's quality mark, such as `p` or `()`.
    """

    period: IndexPeriod
    value: Decimal | Fraction
    provisional: bool = False
    source: str = ""
    record_id: int | None = None
    inputs: tuple["IndexValue", ...] = ()
    factor: Fraction = Fraction(1)
    flag: str = ""

    @property
    def published(self) -> tuple["IndexValue", ...]:
        """The values at the bottom of the computation."""
        return tuple(leaf for value in self.inputs for leaf in value.published) or (self,)

    @property
    def record_ids(self) -> frozenset[int]:
        return frozenset(value.record_id for value in self.published if value.record_id is not None)


@dataclass(frozen=True)
class Mean:
    """The mean over a window, with one of `values` for each of its periods."""

    series_key: str
    value: Fraction
    values: tuple[IndexValue, ...]

    @property
    def provisional(self) -> bool:
        return any(value.provisional for value in self.values)

    @property
    def record_ids(self) -> frozenset[int]:
        return frozenset(record_id for value in self.values for record_id in value.record_ids)


@dataclass(frozen=True, kw_only=True)
class Series:
    """`factors` holds, for each other base year with a recorded link, what these values are multiplied by to reach it.

    `inputs` are the series that this one is the mean of.
    """

    key: str
    label: str = ""
    unit: str = ""
    base_year: int | None = None
    source: str = ""
    values: Mapping[IndexPeriod, IndexValue] = field(default_factory=dict)
    factors: Mapping[int, Fraction] = field(default_factory=dict)
    inputs: tuple["Series", ...] = ()

    def find(self, period: IndexPeriod) -> IndexValue | None:
        """The published value, or else the mean of all the period's months, or else of all its quarters."""
        if period in self.values:
            return self.values[period]
        for frequency in (Frequency.MONTH, Frequency.QUARTER):
            parts = period.parts(frequency) if frequency < period.frequency else []
            if parts and all(part in self.values for part in parts):
                return combine([self.values[part] for part in parts], period=period)
        return None

    def mean_over(self, periods: Iterable[IndexPeriod]) -> Mean:
        found = {period: self.find(period) for period in periods}
        if absent := [period for period, value in found.items() if value is None]:
            raise MissingValues(
                series_key=self.key,
                periods=[part for period in absent for part in self._awaited(period)],
                lacking_in=[series.key for series in self.inputs if not all(map(series.find, absent))],
            )
        values = tuple(value for value in found.values() if value)
        return Mean(self.key, _mean(values), values)

    def on_base(self, base_year: int | None) -> "Series":
        """This series on the base year of a stored base value. Where either names no base year, it stays as it is."""
        if base_year is None or self.base_year in (None, base_year):
            return self
        if base_year not in self.factors:
            raise Refusal(
                "The series %(series)s is on base %(have)s = 100, but the value to compare it with is on "
                "%(want)s = 100. Record a chaining factor between the two.",
                series=self.key,
                have=self.base_year,
                want=base_year,
            )
        factor = self.factors[base_year]
        return replace(
            self,
            base_year=base_year,
            unit=f"{base_year}=100",
            values={period: combine([value], period=period, factor=factor) for period, value in self.values.items()},
            factors={year: other / factor for year, other in self.reach().items() if year != base_year},
        )

    def reach(self) -> dict[int, Fraction]:
        """`factors`, with the series' own base year."""
        return {**self.factors, self.base_year: Fraction(1)} if self.base_year else dict(self.factors)

    def _awaited(self, period: IndexPeriod) -> list[IndexPeriod]:
        """Name the missing months of a year that has some, rather than the year."""
        for frequency in (Frequency.MONTH, Frequency.QUARTER):
            parts = period.parts(frequency) if frequency < period.frequency else []
            if any(part in self.values for part in parts):
                return [part for part in parts if part not in self.values]
        return [period]


def combine(inputs: Sequence[IndexValue], *, period: IndexPeriod, factor: Fraction = Fraction(1)) -> IndexValue:
    return IndexValue(
        period,
        _mean(inputs) * factor,
        provisional=any(value.provisional for value in inputs),
        source="; ".join(dict.fromkeys(value.source for value in inputs if value.source)),
        inputs=tuple(inputs),
        factor=factor,
    )


def by_period(values: Iterable[IndexValue]) -> dict[IndexPeriod, IndexValue]:
    return {value.period: value for value in sorted(values, key=lambda value: value.period)}


def _mean(values: Sequence[IndexValue]) -> Fraction:
    return sum((Fraction(value.value) for value in values), Fraction(0)) / len(values)
