"""The classic table: titles, a head over the columns, a stub before the rows, and a footer.

Years, months and series may each run down or across, so a value is described by all that stands above and before it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from core.messages import Message
from core.tables import Row, Table, fold
from core.values import replace
from tariffs.indices.files.collect import Entry, Heading, not_a_period
from tariffs.indices.files.spelling import (
    FLAGS,
    MISSING_MARKS,
    PartOfYear,
    is_note,
    looks_like_a_value,
    names_a_change,
    names_a_rate,
    read_base_year,
    read_part,
    read_period,
    read_year,
)
from tariffs.indices.periods import Frequency, IndexPeriod

MAX_HEAD_ROWS = 50
MAX_STUB_COLUMNS = 10
MAX_VALUES = 200_000

_WHOLE_YEAR = {"jahr", "year", "jahresdurchschnitt", "jahresmittel", "annualaverage", "durchschnitt"}
_CODE = re.compile(r"[A-Z]{2,}[A-Z0-9]*-[A-Z0-9-]+|[0-9]{2,}")
_TABLE_CODE = re.compile(r"\b[0-9]{5}-[0-9]{4}\b")
_UNIT = re.compile(r"(?:in )?\(?((?:EUR|Euro|€|ct|Cent|%|Prozent|percent)(?:[/ ][^()]{1,25})?)\)?", re.IGNORECASE)
_BRACKETS = re.compile(r"\([^()]{1,40}\)$")


@dataclass(frozen=True)
class _Description:
    """What some of the cells around a value say about it."""

    year: int | None = None
    part: PartOfYear | None = None
    labels: tuple[str, ...] = ()
    unit: str = ""

    def __or__(self, closer: "_Description") -> "_Description":
        return _Description(
            closer.year or self.year, closer.part or self.part, self.labels + closer.labels, closer.unit or self.unit
        )


def read_classic(table: Table, *, unnamed: str) -> list[Entry] | None:
    """None if the table has no values under a head, or no periods."""
    start = _first_value_row(table.rows)
    if not start:
        return None
    repeated = {row.cells for row in table.rows[:start] if len(row.cells) > 1}
    body = list(takewhile(lambda row: not row.cells[0].startswith(("___", "©")), table.rows[start:]))
    body = [row for row in body if not is_note(row.cells[0]) and row.cells not in repeated]
    if not (stub_width := _stub_width(table.rows[:start], body)):
        return None
    wide = [position for position in range(start) if len(table.rows[position].cells) > stub_width]
    head = [table.rows[position] for position in wide]
    titles = [cell for row in table.rows[: wide[0]] for cell in row.cells if cell]
    body = [*table.rows[wide[-1] + 1 : start], *body]
    width = max(len(row.cells) for row in [*head, *body])
    if (width - stub_width) * len(body) > MAX_VALUES:
        raise body[0].refusal(Message("The table has more than %(limit)s values. Split it.", limit=MAX_VALUES))
    remarks = {column for column in range(stub_width + 1, width) if _holds_remarks(body, column)}
    columns = _describe_columns(head, body, [column for column in range(stub_width, width) if column not in remarks])
    rows = _describe_rows(body, stub_width=stub_width)
    if not any(description.year for description in [*columns.values(), *(found for _, found in rows)]):
        return None
    headings: dict[tuple[tuple[str, ...], str], Heading] = {}
    entries = []
    for row, before in rows:
        for column, above in columns.items():
            found = above | before
            if not found.year:
                raise row.refusal(Message("No year stands before or above this value."))
            if (name := (found.labels, found.unit)) not in headings:
                headings[name] = _heading(found, titles=titles, sheet=table.sheet, unnamed=unnamed)
            period = IndexPeriod(found.year, *(found.part or (1, Frequency.YEAR)))
            flag = row.cell(column + 1) if column + 1 in remarks and row.cell(column + 1) in FLAGS else ""
            entries.append(Entry(headings[name], period, row.cell(column), row, flag))
    return entries


def _first_value_row(rows: Sequence[Row]) -> int | None:
    """Years look like values too: the first row that has only periods after its stub belongs to the head."""
    seen_years = False
    for position, row in enumerate(rows[: MAX_HEAD_ROWS + 1]):
        values = [cell for cell in row.cells[1:] if looks_like_a_value(cell)]
        if not values:
            continue
        after_stub = [cell for cell in row.cells[row.cells.index(values[0], 1) :] if cell]
        is_dated = any(read_period(cell) or read_part(cell) for cell in row.cells[: row.cells.index(values[0], 1)])
        if seen_years or is_dated or not all(map(read_period, after_stub)):
            return position
        seen_years = True
    return None


def _stub_width(head: Sequence[Row], body: Sequence[Row]) -> int | None:
    """The first column of values under a heading ends the stub."""
    for column in range(1, MAX_STUB_COLUMNS + 1):
        cells = [cell for row in body if (cell := row.cell(column))]
        headings = [cell for row in head if (cell := row.cell(column))]
        if any(read_period(cell) or read_part(cell) for cell in headings[-2:]):
            return column
        is_time = bool(headings) and fold(headings[-1]) in ("jahr", "year", "monat", "month", "quartal", "quarter")
        if headings and not is_time and 2 * sum(map(looks_like_a_value, cells)) >= len(cells):
            return column
    return None


def _holds_remarks(body: Sequence[Row], column: int) -> bool:
    cells = {row.cell(column) for row in body} - MISSING_MARKS
    return bool(cells) and not any(character.isdigit() for cell in cells for character in cell)


def _describe_columns(head: Sequence[Row], body: Sequence[Row], columns: Sequence[int]) -> dict[int, _Description]:
    for row in head:
        _check_periods([(row, row.cell(column)) for column in columns])
    described = {}
    carried = [""] * len(head)
    for column in columns:
        own = [row.cell(column) for row in head]
        if any(own):
            carried = _carry(carried, own)
            described[column] = _describe(carried)
        elif stray := next((row for row in body if row.cell(column)), None):
            raise stray.refusal(
                Message("“%(text)s” stands in a column without a heading.", text=stray.cell(column)[:40])
            )
    return described


def _describe_rows(body: Sequence[Row], *, stub_width: int) -> list[tuple[Row, _Description]]:
    """A row without values heads those below it; a run of them replaces as many of the innermost before."""
    filled = [row for row in body if len(row.cells) > stub_width]
    for column in range(stub_width):
        _check_periods([(row, row.cell(column)) for row in filled])
    described = []
    carried = [""] * stub_width
    sections: list[_Description] = []
    run: list[_Description] = []
    for row in body:
        own = [row.cell(column) for column in range(stub_width)]
        if len(row.cells) <= stub_width and not (section := _describe(own)).part:
            run.append(section)
            continue
        if run:
            sections = [*sections[: max(len(sections) - len(run), 0)], *run][-MAX_STUB_COLUMNS:]
            run, carried = [], [""] * stub_width
        carried = _carry(carried, own)
        description = _Description()
        for section in [*sections, _describe(carried)]:
            description |= section
        described.append((row, description))
    return described


def _carry(before: Sequence[str], own: Sequence[str]) -> list[str]:
    """A merged or left-out cell repeats its neighbour, until something further out changes."""
    first = next((level for level, cell in enumerate(own) if cell), len(own))
    return [*before[:first], *own[first:]]


def _check_periods(line: Sequence[tuple[Row, str]]) -> None:
    """A misspelt month among months must not pass for the name of a series."""
    others = [(row, cell) for row, cell in line if cell and not read_period(cell) and not read_part(cell)]
    if len(others) < sum(bool(cell) for _, cell in line):
        for row, cell in others:
            if fold(cell) not in _WHOLE_YEAR:
                raise not_a_period(cell, row=row)


def _describe(cells: Sequence[str]) -> _Description:
    found = _Description()
    for cell in (" ".join(cell.split()) for cell in cells if cell):
        if year := read_year(cell):
            found = replace(found, year=year)
        elif period := read_period(cell):
            found = replace(found, year=period.year, part=(period.first_month, period.frequency))
        elif part := read_part(cell):
            found = replace(found, part=part)
        elif fold(cell) not in _WHOLE_YEAR:
            label, unit = _split_unit(cell)
            found |= _Description(labels=(label,) if label else (), unit=unit)
    return found


def _split_unit(text: str) -> tuple[str, str]:
    """`Index (2021=100)` as its label and its unit; either may be empty."""
    brackets = _BRACKETS.search(text)
    for label, unit in [("", text), *([(text[: brackets.start()].strip(), brackets[0])] if brackets else [])]:
        if match := _UNIT.fullmatch(unit):
            return label, match[1]
        if len(unit) < 16 and (year := read_base_year(unit)):
            return label, f"{year}=100"
    return text, f"{year}=100" if (year := read_base_year(text)) else ""


def _heading(found: _Description, *, titles: Sequence[str], sheet: str, unnamed: str) -> Heading:
    measure, title_unit = next((split for title in reversed(titles) if (split := _split_unit(title))[1]), ("", ""))
    is_rate = names_a_rate(found.unit or title_unit) or any(map(names_a_change, found.labels))
    unit = found.unit or ("%" if is_rate and read_base_year(title_unit) else title_unit)
    codes = tuple(label for label in found.labels if _CODE.fullmatch(label))
    names = [label for label in found.labels if label not in codes]
    table = _TABLE_CODE.search(" ".join([*titles, sheet]))
    return Heading(
        key=" / ".join(filter(None, [*(codes or names or [measure]), unit])) or unnamed,
        label=": ".join(filter(None, ["" if found.unit else " ".join(measure.split()), ", ".join(names)])),
        unit=unit,
        codes=codes,
        source=f"Destatis, GENESIS {table[0]}" if table else "",
        is_rate=is_rate,
    )
