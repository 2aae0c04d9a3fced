"""The plain file, `series;period;value`, and values that were typed or pasted."""

import re
from collections import Counter

from core.messages import Message
from core.tables import Header, Record, Row, Table, find_header, fold
from tariffs.indices.files.collect import Entry, Heading, not_a_period
from tariffs.indices.files.spelling import (
    FLAGS,
    is_note,
    looks_like_a_value,
    names_a_rate,
    read_base_year,
    read_numbered_part,
    read_period,
    read_year,
)
from tariffs.indices.periods import Frequency, IndexPeriod

_HEADINGS = {
    "series": ["Reihe", "Indexreihe", "Zeitreihe", "Serie", "Symbol", "Kürzel"],
    "period": ["Zeitraum", "Periode", "Zeit", "date", "Datum"],
    "year": ["Jahr"],
    "month": ["Monat"],
    "quarter": ["Quartal"],
    "value": ["Wert", "Indexwert"],
    "unit": ["Einheit"],
    "base": ["base year", "Basis", "Basisjahr"],
    "provisional": ["vorläufig", "status"],
    "source": ["Quelle"],
}
_TIME_COLUMNS = {"period", "year", "month", "quarter"}
_PROVISIONAL = {"ja", "j", "yes", "y", "true", "wahr", "1", "x", "vorlaeufig", "provisional"}
_FINAL = {"", "nein", "n", "no", "false", "falsch", "0", "endgueltig", "final"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SHORT_SYMBOL = 2
_MAX_TYPED_CHARACTERS = 100_000
_SPACED = re.compile(r"(.{4,40}?):? +([-+(]?[0-9][0-9.,]*\)?(?: ?[eprsv])?|\.{1,3}|[-x/])")


def read_plain(table: Table, *, unnamed: str) -> list[Entry] | None:
    """None if the table is in another layout. Without a column of names, the series is called `unnamed`."""
    table = Table(tuple(row for row in table.rows if not is_note(row.cells[0]) or _names_columns(row)), table.sheet)
    header = find_header(table, headings=_HEADINGS, required=["value"])
    if header and _TIME_COLUMNS & header.columns.keys():
        records = header.records()
        # A column of names under an unknown heading must not melt several series into one.
        if "series" not in header.columns:
            records = _with_names(header, records)
    elif not (records := _without_header(table)):
        return None
    headings: dict[str, Heading] = {}
    entries = []
    names = _usual_spellings(Counter(map(_name, records)))
    for record in records:
        heading = _heading(record, name=names[_name(record)] or unnamed)
        if headings.setdefault(heading.key, heading) != heading:
            problem = Message("%(series)s has another unit or base year here than above.", series=heading.key)
            raise record.row.refusal(problem)
        entries.append(Entry(heading, _period(record), record["value"], record.row, _flag(record), record["source"]))
    return entries


def with_separators(text: str) -> str:
    """Lines like `Januar 2025 35,10` get a semicolon, or their decimal comma would pass for the separator."""
    first = _SPACED.fullmatch(text.lstrip()[:200].partition("\n")[0].strip())
    if not first or not read_period(first[1]) or len(text) > _MAX_TYPED_CHARACTERS:
        return text
    lines = [(line, _SPACED.fullmatch(line.strip())) for line in text.split("\n")]
    return "\n".join(";".join(match.groups()) if match and read_period(match[1]) else line for line, match in lines)


def _names_columns(row: Row) -> bool:
    return "value" in map(fold, row.cells)


def _with_names(header: Header, records: list[Record]) -> list[Record]:
    if 0 in header.columns.values() or not all(record.row.cell(0) for record in records):
        return records
    columns = {**header.columns, "series": 0}
    return [Record(record.row, columns) for record in records]


def _without_header(table: Table) -> list[Record]:
    rows = [_split_at_spaces(row) for row in table.rows]
    if not rows:
        return []
    first = rows[0].cells
    if len(first) not in (2, 3) or not read_period(first[-2]) or not looks_like_a_value(first[-1]):
        return []
    if len(first) == 3 and (read_period(first[0]) or (read_year(first[1]) and read_year(first[2]))):
        return []
    names = ("series", "period", "value")[-len(first) :]
    return Header(Row(0, names), {name: column for column, name in enumerate(names)}, (), tuple(rows)).records()


def _split_at_spaces(row: Row) -> Row:
    match = _SPACED.fullmatch(row.cells[0]) if len(row.cells) == 1 else None
    return Row(row.number, match.groups(), row.sheet) if match else row


def _name(record: Record) -> str:
    return " ".join(record["series"].translate(_FULL_WIDTH).split())


def _usual_spellings(uses: Counter[str]) -> dict[str, str]:
    """A stray full stop or capital must not split a series in two. In a short symbol, letter case counts."""

    def essence(name: str) -> str:
        bare = name.rstrip(".")
        return bare.casefold() if len(bare) > _SHORT_SYMBOL else bare

    ranked = sorted(uses, key=lambda name: (uses[name], -len(name), name.istitle()))
    usual = {essence(name): name for name in ranked}
    return {name: usual[essence(name)] for name in uses}


def _heading(record: Record, *, name: str) -> Heading:
    if "series" in record.columns and not record["series"]:
        raise record.row.refusal(Message("The name of the series is missing."))
    unit = record["unit"]
    if base := record["base"] or (unit if read_base_year(unit) else ""):
        if not (year := read_year(base) or read_base_year(base)):
            raise record.row.refusal(Message("“%(text)s” is not a base year. Write it like 2021.", text=base[:40]))
        unit = f"{year}=100"
    return Heading(name, unit=unit, is_rate=names_a_rate(record["unit"]))


def _period(record: Record) -> IndexPeriod:
    year, part = record["year"], record["month"] or record["quarter"]
    if record["period"] or not (year and part):
        text = record["period"] or year or part
        period = read_period(text)
    else:
        text = f"{year} {part}"
        found = read_numbered_part(part, Frequency.MONTH if record["month"] else Frequency.QUARTER)
        period = IndexPeriod(int(year), *found) if found and read_year(year) else None
    if not period:
        raise not_a_period(text, row=record.row)
    return period


def _flag(record: Record) -> str:
    text = record["provisional"]
    if text in FLAGS:
        return text
    if fold(text) not in _PROVISIONAL | _FINAL:
        raise record.row.refusal(Message("“%(text)s” does not say whether the value is provisional.", text=text[:40]))
    return "p" if fold(text) in _PROVISIONAL else ""
