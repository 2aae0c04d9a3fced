"""What a clause's symbols stand for on a day, taken from index series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.messages import Refusal
from core.money import shortest
from core.values import replace
from tariffs.clauses.results import Awaited, IndexResult, Origin, Reading
from tariffs.indices import Frequency, IndexPeriod, MissingValues, Series, mean_of
from tariffs.pricing.clause import Clause, Method, RoundingStep, SingleValue, Symbol, UsedValue, Window
from tariffs.pricing.clause_arithmetic import rounded
from tariffs.pricing.sheet import Sheet


class Incomplete(Exception):
    def __init__(self, awaited: Sequence[Awaited]) -> None:
        self.awaited = tuple(awaited)


def series_keys(sheet: Sheet) -> set[str]:
    """Every series that the sheet's clauses may ask for."""
    symbols = (symbol for clause in sheet.clauses for symbol in clause.symbols)
    return {key for symbol in symbols for key in (symbol.series, symbol.weighted_by, *symbol.mean_of) if key}


def window_periods(window: Window, day: date) -> list[IndexPeriod]:
    period = IndexPeriod.containing(day, Frequency[window.unit.name])
    return period.shifted(window.first).through(period.shifted(window.last))


def read_indices(clause: Clause, *, on: date, series: Mapping[str, Series]) -> list[IndexResult]:
    """Raises `Incomplete` with all that is missing, not only the first."""
    reader = _Reader(clause, series)
    results = []
    awaited: list[Awaited] = []
    for symbol in clause.used_symbols:
        try:
            results.append(reader.index(symbol, on))
        except Incomplete as incomplete:
            awaited += incomplete.awaited
    if awaited:
        raise Incomplete(_merged(awaited))
    return results


def earlier_value(
    clause: Clause, symbol: Symbol, *, base_year: int | None, series: Mapping[str, Series]
) -> Reading | None:
    """The symbol on the day of the last application, if its values are at hand."""
    try:
        return _Reader(clause, series).read(symbol, clause.last_applied, base_year)
    except Incomplete:
        return None


def _merged(awaited: Sequence[Awaited]) -> list[Awaited]:
    periods: dict[Awaited, set[str]] = {}
    for one in awaited:
        periods.setdefault(replace(one, periods=()), set()).update(one.periods)
    return [replace(one, periods=tuple(sorted(missing))) for one, missing in periods.items()]


def _plain(value: Decimal | Fraction) -> Decimal | Fraction:
    """A decimal, where the value has an end as one."""
    return short if isinstance(value, Fraction) and (short := shortest(value, 12)) == value else value


@dataclass(frozen=True)
class _Reader:
    clause: Clause
    series: Mapping[str, Series]

    def index(self, symbol: Symbol, on: date) -> IndexResult:
        last = self._last(symbol)
        reference = self._recorded_reference(symbol, last)
        days = [on, self.clause.last_applied] if symbol.base_symbol and not reference else [on]
        if reference:
            base_year = reference.base_year
        else:
            # Two windows of one series are on the same base year, whichever that is.
            base_year = None if symbol.base_symbol else symbol.base_year or (last.base_year if last else None)
        readings = []
        awaited: list[Awaited] = []
        for day in days:
            try:
                readings.append(self.read(symbol, day, base_year))
                base_year = readings[-1].base_year
            except Incomplete as incomplete:
                awaited += incomplete.awaited
        if awaited:
            raise Incomplete(awaited)
        current, *earlier = readings
        reference = earlier[0] if earlier else reference
        previous = last.value if last and last.base_year in (None, current.base_year) else None
        if self.clause.method is Method.CHAINED and reference:
            previous = reference.value
        return IndexResult(
            symbol=symbol.name,
            base_symbol=symbol.base_symbol,
            label=symbol.label,
            role=symbol.role,
            unit=symbol.unit,
            source=symbol.source,
            series=symbol.series,
            current=current,
            reference=reference,
            previous=previous,
        )

    def read(self, symbol: Symbol, day: date, base_year: int | None) -> Reading:
        if symbol.value is not None:
            return Reading(origin=Origin.CONSTANT, value=symbol.value)
        if (stated := symbol.table_value(day)) is not None:
            return Reading(origin=Origin.TABLE, value=stated, base_year=base_year)
        if not symbol.series or not symbol.window:
            raise Incomplete([Awaited(symbol=symbol.name, label=symbol.label, periods=(day.isoformat(),))])
        periods = window_periods(symbol.window, day)
        published = self._complete_series(symbol, periods)
        series = published.on_base(base_year)
        found = series.mean_over(periods)
        weights = self._weights(symbol, periods)
        mean = found.value
        if weights:
            weighted = sum((Fraction(one.value) * weights[one.period] for one in found.values), Fraction(0))
            mean = weighted / sum(weights.values())
        value, steps = rounded(self.clause, RoundingStep.MEAN, mean)
        is_converted = series is not published and base_year is not None
        return Reading(
            origin=Origin.SERIES,
            value=_plain(value),
            mean=_plain(mean),
            values=tuple(
                SingleValue(
                    period=str(one.period),
                    value=_plain(one.value),
                    weight=_plain(weights[one.period]) if weights else None,
                    provisional=one.provisional,
                    record_ids=tuple(sorted(one.record_ids)),
                )
                for one in found.values
            ),
            base_year=series.base_year or base_year,
            published_base_year=published.base_year if is_converted else None,
            chaining_factor=_plain(published.factors[base_year or 0]) if is_converted else None,
            steps=steps,
        )

    def _last(self, symbol: Symbol) -> UsedValue | None:
        """A value of another series is no reference for this one."""
        last = self.clause.last_value(symbol.name)
        return last if last and last.series in ("", symbol.series) else None

    def _recorded_reference(self, symbol: Symbol, last: UsedValue | None) -> Reading | None:
        if symbol.base_value is not None:
            # A base value that names no base year is on the one that it was first compared with.
            unchanged = last if last and last.reference == symbol.base_value else None
            base_year = symbol.base_year or (unchanged.base_year if unchanged else None)
            return Reading(origin=Origin.BASE_VALUE, value=symbol.base_value, base_year=base_year)
        if symbol.base_symbol and last:
            return Reading(
                origin=Origin.LAST_APPLICATION, value=last.value, values=last.values, base_year=last.base_year
            )
        return None

    def _complete_series(self, symbol: Symbol, periods: Sequence[IndexPeriod]) -> Series:
        lacking = self._lacking(symbol, symbol.series, periods)
        if not lacking:
            return self.series[symbol.series]
        lacking_in_parts = [one for key in symbol.mean_of for one in self._lacking(symbol, key, periods)]
        if symbol.mean_of and not lacking_in_parts:
            return mean_of([self.series[key] for key in symbol.mean_of], key=symbol.series)
        has_parts = any(self._has_values(key) for key in symbol.mean_of)
        raise Incomplete(lacking_in_parts if has_parts and not self._has_values(symbol.series) else lacking)

    def _has_values(self, key: str) -> bool:
        return key in self.series and bool(self.series[key].values)

    def _lacking(self, symbol: Symbol, key: str, periods: Sequence[IndexPeriod]) -> list[Awaited]:
        series = self.series.get(key, Series(key=key))
        try:
            series.mean_over(periods)
        except MissingValues as missing:
            in_inputs = [
                one
                for part in series.inputs
                for one in _Reader(self.clause, {part.key: part})._lacking(symbol, part.key, periods)
            ]
            absent = tuple(map(str, missing.periods))
            return in_inputs or [Awaited(symbol=symbol.name, label=symbol.label, series=key, periods=absent)]
        return []

    def _weights(self, symbol: Symbol, periods: Sequence[IndexPeriod]) -> dict[IndexPeriod, Fraction]:
        if not symbol.weighted_by:
            return {}
        if lacking := self._lacking(symbol, symbol.weighted_by, periods):
            raise Incomplete(lacking)
        weights = {one.period: Fraction(one.value) for one in self.series[symbol.weighted_by].mean_over(periods).values}
        if min(weights.values()) < 0 or not any(weights.values()):
            raise Refusal(
                "The quantities in %(series)s cannot weight a mean: one is negative, or all are zero.",
                series=symbol.weighted_by,
            )
        return weights
