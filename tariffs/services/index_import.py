"""Taking the series of a file into the stored ones: what that would change, and then doing it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from core.messages import Message, Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import locked
from tariffs import indices
from tariffs.indices import FoundSeries, Frequency
from tariffs.models import IndexSeries, IndexValue
from tariffs.queries.indices import newest_records
from tariffs.services.index_values import append_values, check_value, is_news
from tariffs.services.indices import lock_all_series, save_series

Assignment = tuple[FoundSeries, IndexSeries]
"""A series of the file, and the one that takes its values. That may be a new one, not yet saved."""

_JUMP = 2


@dataclass(frozen=True)
class Change:
    """`is_jump` marks a value that is over twice or under half the one it replaces or follows."""

    new: indices.IndexValue
    old: IndexValue | None
    is_jump: bool


@dataclass(frozen=True)
class Comparison:
    found: FoundSeries
    series: IndexSeries
    changes: Sequence[Change] = ()
    unchanged: int = 0
    problem: Message | None = None

    @property
    def jumps(self) -> list[str]:
        return [str(change.new.period) for change in self.changes if change.is_jump]


@dataclass(frozen=True)
class Preview:
    comparisons: Sequence[Comparison]

    @property
    def can_be_saved(self) -> bool:
        return any(one.changes for one in self.comparisons) and not any(one.problem for one in self.comparisons)

    @property
    def fingerprint(self) -> str:
        shown = [
            (one.found.series.key, one.series.pk, one.series.key, [(c.new, c.old and c.old.pk) for c in one.changes])
            for one in self.comparisons
        ]
        return hashlib.sha256(repr(shown).encode()).hexdigest()


def preview_import(assignments: Sequence[Assignment]) -> Preview:
    newest = newest_records(series.pk for _, series in assignments if series.pk)
    comparisons, taken = [], set()
    for found, series in assignments:
        try:
            if series.key.casefold() in taken:
                raise Refusal("%(series)s is chosen for two series of the file.", series=series.name)
            taken.add(series.key.casefold())
            check_fit(found, series=series)
        except Refusal as refusal:
            comparisons.append(Comparison(found, series, problem=refusal.message))
        else:
            changes = _changes(found, stored=newest.get(series.pk, {}))
            comparisons.append(Comparison(found, series, changes, len(found.series.values) - len(changes)))
    return Preview(comparisons)


@service(Role.OPERATOR)
def import_values(
    assignments: Sequence[Assignment], *, fingerprint: str, file_name: str = "", by: User | None
) -> list[IndexValue]:
    """Saves exactly the preview that has the `fingerprint`. Without a `file_name`, the values were typed."""
    lock_all_series()
    preview = preview_import([(found, locked(series) if series.pk else series) for found, series in assignments])
    if preview.fingerprint != fingerprint or not preview.can_be_saved:
        raise Refusal("Nothing was saved, because the preview has changed. Check it again.")
    origin = IndexValue.Origin.UPLOAD if file_name else IndexValue.Origin.TYPED
    records = []
    for one in preview.comparisons:
        series = one.series if one.series.pk else save_series(one.series, by=by)
        records += append_values(series, values=[c.new for c in one.changes], origin=origin, note=file_name, by=by)
    return records


def check_fit(found: FoundSeries, *, series: IndexSeries) -> None:
    if found.is_rate:
        raise Refusal("These are rates of change, which no clause can use.")
    stated = found.series
    if stated.base_year and series.base_year not in (None, stated.base_year):
        raise Refusal(
            "These values are on base %(have)s = 100, but %(series)s is on %(want)s = 100. Add a new series for them, "
            "and make it the successor with a chaining factor.",
            have=stated.base_year,
            want=series.base_year,
            series=series.name,
        )
    if not has_same_measure(found, series=series):
        raise Refusal(
            "These values have the unit %(have)s, but %(series)s has %(want)s. Choose another series, or correct its "
            "unit or base year.",
            have=stated.unit,
            want=series.measure or "–",
            series=series.name,
        )
    for value in stated.values.values():
        check_value(series, value=value)


def has_same_measure(found: FoundSeries, *, series: IndexSeries) -> bool:
    """Values without a unit fit any series, and a bare currency fits any price in it."""
    stated = found.series
    if stated.base_year or (stated.unit and series.base_year):
        return stated.base_year == series.base_year
    have, want = _plain_unit(stated.unit), _plain_unit(series.unit)
    return not have or not want or have in (want, want.partition("/")[0])


def names_series(found: FoundSeries, *, series: IndexSeries) -> bool:
    """Whether the file calls it by the series' key, its name or all its codes."""
    names = {name.casefold() for name in (found.series.key, *found.codes, *found.series.key.split(" / "))}
    is_named = bool(names & {series.key.casefold(), series.name.casefold()})
    return is_named or (bool(series.codes) and {code.casefold() for code in series.codes} <= names)


def suggest_targets(found: Sequence[FoundSeries], *, among: Sequence[IndexSeries]) -> dict[int, IndexSeries]:
    """By position in the file, and only where neither side leaves a choice."""
    suggested = {}
    for position, one in enumerate(found):
        named = [] if one.is_rate else [series for series in among if names_series(one, series=series)]
        fitting = [series for series in named if has_same_measure(one, series=series)] or named
        if len(fitting) == 1:
            suggested[position] = fitting[0]
    chosen = list(suggested.values())
    return {position: series for position, series in suggested.items() if chosen.count(series) == 1}


def series_for(found: FoundSeries, *, keys_in_use: set[str]) -> IndexSeries:
    """A new series, described as the file describes it. `keys_in_use` are in lower case."""
    stated = found.series
    code = found.codes[0][:70] if found.codes else ""
    key = code or stated.key[:70]
    if key.casefold() in keys_in_use:
        key = f"{key}-{stated.base_year or 2}"
    return IndexSeries(
        key=key,
        name=(stated.label or stated.key)[:200],
        frequency=min((period.frequency for period in stated.values), default=Frequency.MONTH).value,
        base_year=stated.base_year,
        unit="" if stated.base_year else stated.unit[:40],
        source=stated.source[:200],
        code=code,
    )


def _plain_unit(unit: str) -> str:
    words = [word.replace("€", "eur").replace("euro", "eur") for word in unit.casefold().split()]
    return "".join("/" if word in ("je", "pro", "per") else word for word in words)


def _changes(found: FoundSeries, *, stored: dict[indices.IndexPeriod, IndexValue]) -> list[Change]:
    changes, previous = [], None
    for period in sorted(stored.keys() | found.series.values.keys()):
        old, new = stored.get(period), found.series.values.get(period)
        if old and old.exact is not None:
            previous = Fraction(old.exact)
        if new:
            size = Fraction(new.value)
            is_jump = bool(previous and not Fraction(1, _JUMP) <= size / previous <= _JUMP)
            if is_news(new, stored=old):
                changes.append(Change(new, old, is_jump))
            previous = size
    return changes
