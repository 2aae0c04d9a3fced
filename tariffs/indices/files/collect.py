"""What every layout comes down to: cells that belong to a series and a period."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from core.messages import Message, Refusal
from core.parsing import DecimalMark
from core.tables import NumberReader, Row
from tariffs.indices.files.spelling import MISSING_MARKS, PROVISIONAL_FLAGS, read_base_year, split_flag
from tariffs.indices.periods import IndexPeriod
from tariffs.indices.series import IndexValue, Series, by_period

MAX_NAME_LENGTH = 500


class Layout(StrEnum):
    PLAIN = "plain"
    FLAT = "flat"
    OLD_FLAT = "old-flat"
    CLASSIC = "classic"


@dataclass(frozen=True)
class Heading:
    """What tells one series of a file from another."""

    key: str
    label: str = ""
    unit: str = ""
    codes: tuple[str, ...] = ()
    source: str = ""
    is_rate: bool = False


@dataclass(frozen=True, slots=True)
class Entry:
    heading: Heading
    period: IndexPeriod
    cell: str
    row: Row
    flag: str = ""
    source: str = ""


@dataclass(frozen=True)
class FoundSeries:
    """`missing` are the periods that the file lists without a value; `codes` are the publisher's."""

    series: Series
    missing: tuple[IndexPeriod, ...] = ()
    codes: tuple[str, ...] = ()
    is_rate: bool = False


@dataclass(frozen=True)
class IndexFile:
    layout: Layout
    found: tuple[FoundSeries, ...]

    @property
    def series(self) -> dict[str, Series]:
        """By key, and without rates of change: these are what a clause may use."""
        return {found.series.key: found.series for found in self.found if not found.is_rate}


def collect(entries: Sequence[Entry], *, decimal_mark: DecimalMark | None) -> tuple[FoundSeries, ...]:
    numbers = NumberReader((split_flag(entry.cell)[0] for entry in entries), mark=decimal_mark)
    grouped: dict[Heading, list[Entry]] = defaultdict(list)
    for entry in entries:
        grouped[entry.heading].append(entry)
    uses: Counter[str] = Counter()
    found = []
    for heading in sorted(grouped, key=lambda heading: (heading.is_rate, heading.key, heading.label)):
        uses[heading.key] += 1
        key = heading.key if uses[heading.key] == 1 else f"{heading.key} ({uses[heading.key]})"
        found.append(_found(heading, grouped[heading], key=key, numbers=numbers))
    return tuple(found)


def _found(heading: Heading, entries: Sequence[Entry], *, key: str, numbers: NumberReader) -> FoundSeries:
    if len(key) > MAX_NAME_LENGTH:
        raise entries[0].row.refusal(Message("The name is longer than %(limit)s characters.", limit=MAX_NAME_LENGTH))
    values: dict[IndexPeriod, IndexValue] = {}
    rows: dict[IndexPeriod, Row] = {}
    for entry in entries:
        if entry.cell in MISSING_MARKS:
            continue
        text, flag = split_flag(entry.cell)
        flag = flag or entry.flag
        value = IndexValue(
            entry.period,
            numbers.read(text, row=entry.row),
            provisional=flag in PROVISIONAL_FLAGS,
            source=entry.source or heading.source,
            flag="" if flag == "e" else flag,
        )
        if values.setdefault(entry.period, value).value != value.value:
            raise Refusal(
                "%(place)s: %(series)s has a second, different value for %(period)s. The first is in row %(first)s.",
                place=entry.row.place,
                series=key,
                period=entry.period,
                first=rows[entry.period].number,
            )
        rows.setdefault(entry.period, entry.row)
    series = Series(
        key=key,
        label=heading.label,
        unit=heading.unit,
        base_year=None if heading.is_rate else read_base_year(heading.unit),
        source=heading.source,
        values=by_period(values.values()),
    )
    missing = sorted({entry.period for entry in entries} - values.keys())
    return FoundSeries(series, tuple(missing), heading.codes, heading.is_rate)


def not_a_period(text: str, *, row: Row) -> Refusal:
    return row.refusal(Message("“%(text)s” is not a period. Write it like 2025, 2025-Q2 or 2025-07.", text=text[:40]))
