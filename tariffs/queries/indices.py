"""Stored and derived series, loaded for the clauses, and the revisions of values that were used."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from core.messages import Refusal
from core.values import replace
from tariffs.indices import IndexPeriod, Series, by_period, continued, linked, mean_of
from tariffs.models import ChainingFactor, IndexSeries, IndexValue, MeanInput


def load_series(keys: Iterable[str] | None = None) -> dict[str, Series]:
    """By the keys as they were asked for, in any letter case, or else all. An unknown key is left out.

    Four queries, however many there are. Each value's `record_ids` name the stored values behind it.
    """
    builder = _Builder()
    known = {record.key.casefold(): record.pk for record in builder.records.values()}
    asked = [record.key for record in builder.records.values()] if keys is None else keys
    wanted = {key: known[key.casefold()] for key in asked if key.casefold() in known}
    builder.load_values(wanted.values())
    return {key: builder.build(series_id) for key, series_id in wanted.items()}


def newest_records(series_ids: Iterable[int]) -> dict[int, dict[IndexPeriod, IndexValue]]:
    """For each series, the record that holds for each period, withdrawals included."""
    newest = IndexValue.objects.filter(series__in=list(series_ids)).order_by("series_id", "period", "-id")
    records: dict[int, dict[IndexPeriod, IndexValue]] = defaultdict(dict)
    for record in newest.distinct("series_id", "period").defer("purchases"):
        records[record.series_id][IndexPeriod.parse(record.period)] = record
    return records


@dataclass(frozen=True)
class Revision:
    """`current.exact` is None if the value was withdrawn."""

    used: IndexValue
    current: IndexValue


def revisions_of(record_ids: Iterable[int]) -> dict[int, Revision]:
    """By id, those records whose period has another figure now. One that only became final is not among them."""
    used = list(IndexValue.objects.filter(pk__in=list(record_ids)).select_related("series").order_by("id"))
    newest = newest_records({record.series_id for record in used})
    pairs = (Revision(record, newest[record.series_id][IndexPeriod.parse(record.period)]) for record in used)
    return {pair.used.pk: pair for pair in pairs if pair.used.exact != pair.current.exact}


class _Builder:
    def __init__(self) -> None:
        self.records = IndexSeries.objects.in_bulk()
        self.inputs: dict[int, list[int]] = defaultdict(list)
        for series_id, input_id in MeanInput.objects.values_list("series_id", "input_id"):
            self.inputs[series_id].append(input_id)
        self.factors: dict[int, list[ChainingFactor]] = defaultdict(list)
        for factor in ChainingFactor.objects.all():
            self.factors[factor.series_id].append(factor)
        self.values: dict[int, dict[IndexPeriod, IndexValue]] = {}
        self.built: dict[int, Series] = {}

    def load_values(self, series_ids: Iterable[int]) -> None:
        needed, waiting = set(), list(series_ids)
        while waiting:
            if (series_id := waiting.pop()) not in needed:
                needed.add(series_id)
                waiting += self.inputs[series_id]
                waiting += [factor.successor_id for factor in self.factors[series_id] if factor.successor_id]
        self.values = newest_records(needed)

    def build(self, series_id: int, path: tuple[int, ...] = ()) -> Series:
        if series_id in path:
            raise Refusal("The series %(series)s would be computed from itself.", series=self.records[series_id].key)
        if series_id not in self.built:
            path = (*path, series_id)
            series = self._unchained(self.records[series_id], path)
            for link in self.factors[series_id]:
                if link.successor_id:
                    first = IndexPeriod.parse(link.first_period) if link.first_period else None
                    successor = self.build(link.successor_id, path)
                    series = continued(series, successor=successor, factor=link.factor, first_period=first)
                elif link.base_year:
                    series = linked(series, base_year=link.base_year, factor=link.factor)
            self.built[series_id] = series
        return self.built[series_id]

    def _unchained(self, record: IndexSeries, path: tuple[int, ...]) -> Series:
        if inputs := [self.build(input_id, path) for input_id in self.inputs[record.pk]]:
            mean = mean_of(inputs, key=record.key, label=record.name, base_year=record.base_year)
            return replace(mean, source=record.source or mean.source)
        return Series(
            key=record.key,
            label=record.name,
            unit=record.measure,
            base_year=record.base_year,
            source=record.source,
            values=by_period(value for stored in self.values[record.pk].values() if (value := stored.pure)),
        )
