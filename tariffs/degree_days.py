"""Monthly degree days from a table: a month on each row, a year on each row, or a year in each column."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.messages import Message, Refusal
from core.parsing import DecimalMark, number_readings
from core.tables import Header, NumberReader, Row, Table, find_header, fold, read_text_table
from core.tables.header import MAX_TITLE_ROWS
from tariffs.indices.files.spelling import MISSING_MARKS, is_note, read_numbered_part, read_part, read_period, read_year
from tariffs.indices.periods import Frequency

MOST_IN_A_MONTH = 1500
"""A month at −28 °C. More is a yearly sum, or a slip."""

_HEADINGS = {
    "month": ("Monat", "Zeitraum", "Datum", "period", "date"),
    "year": ("Jahr",),
    "value": (
        *("Wert", "degree days", "heating degree days", "GTZ", "Kd"),
        *(
            name + standard + unit
            for name in ("Gradtage", "Gradtagzahl", "Gradtagszahl", "Gradtagzahlen", "Gradtagszahlen", "Monatsgradtage")
            for standard in ("", " G20/15", " 20/15")
            for unit in ("", " Kd", " in Kd")
        ),
        "Heizgradtage",
    ),
}
_TOTALS = {"summe", "gesamt", "insgesamt", "jahr", "jahressumme", "total", "sum"}
_SHEET_ERROR = re.compile(r"#[#A-Z/0]+[!?]?")
_COMPACT_MONTH = re.compile(r"([0-9]{4})([0-9]{2})")
_SPACED_PAIR = re.compile(r"\s*([^;\t]{4,20}?):? +([-0-9.,]{1,20})\s*")


class _Found(NamedTuple):
    month: date
    cell: str
    row: Row


def read_degree_days(tables: Sequence[Table], *, mark: DecimalMark | None = None) -> dict[date, Decimal]:
    """By the first day of the month. A month without a value is left out."""
    found = [one for table in tables for one in _cells(table) if one.cell not in MISSING_MARKS]
    if not found:
        raise Refusal("No degree days were found. Give a month and its value on each line, such as “2026-01;512,4”.")
    numbers = NumberReader((one.cell for one in found), mark=mark)
    values: dict[date, Decimal] = {}
    for month, cell, row in found:
        value = numbers.read(cell, row=row)
        try:
            check_degree_days(month, value)
        except Refusal as refusal:
            raise row.refusal(refusal) from refusal
        if values.setdefault(month, value) != value:
            raise row.refusal(Message("%(month)s has already been given another value.", month=f"{month:%m/%Y}"))
    return dict(sorted(values.items()))


def typed_table(text: str) -> Table:
    """Where a space parts a month from its value, the value's comma is no separator."""

    def parted(line: str) -> str:
        match = _SPACED_PAIR.fullmatch(line) if len(line) < 80 else None
        return ";".join(match.groups()) if match and _month(match[1]) else line

    return read_text_table("\n".join(map(parted, text.splitlines())))


def check_degree_days(month: date, value: Decimal) -> None:
    if not 0 <= value <= MOST_IN_A_MONTH:
        raise Refusal(
            "%(month)s cannot have %(value)s degree days. A month has between 0 and %(most)s.",
            month=f"{month:%m/%Y}",
            value=value,
            most=MOST_IN_A_MONTH,
        )


def _cells(table: Table) -> Iterator[_Found]:
    if header := find_header(table, headings=_HEADINGS, required=("month", "value")):
        return _under(header)
    for position, row in enumerate(table.rows[: MAX_TITLE_ROWS + 1]):
        body, months = table.rows[position + 1 :], _count_months(row.cells)
        below = body[0].cells if body else ()
        if months > 1 or (months and read_year("".join(below[:1]))):
            return _year_on_each_row(row, body)
        if len(row.cells) > 1 and any(map(read_year, row.cells)) and not months and _count_months(below) == 1:
            return _year_in_each_column(row, body)
    return _pairs(table.rows)


def _under(header: Header) -> Iterator[_Found]:
    for record in header.records():
        if _is_comment(record.row) or fold(record["month"]) in _TOTALS:
            continue
        year, part = read_year(record["year"]), read_numbered_part(record["month"], Frequency.MONTH)
        month = date(year, part[0], 1) if year and part and part[1] is Frequency.MONTH else _month(record["month"])
        if month is None:
            raise _no_month(record.row, record["month"])
        yield _Found(month, record["value"], record.row)


def _year_on_each_row(head: Row, body: Sequence[Row]) -> Iterator[_Found]:
    months = {column: month for column, cell in enumerate(head.cells) if (month := _month_named(cell))}
    for row, label in _labelled(head, body, "year"):
        if (year := read_year(label)) is None:
            raise row.refusal(Message("“%(text)s” is not a year.", text=label[:40]))
        yield from (_Found(date(year, month, 1), row.cell(column), row) for column, month in months.items())


def _year_in_each_column(head: Row, body: Sequence[Row]) -> Iterator[_Found]:
    years = {column: year for column, cell in enumerate(head.cells) if (year := read_year(cell))}
    for row, label in _labelled(head, body, "month"):
        if (month := _month_named(label)) is None:
            raise _no_month(row, label)
        yield from (_Found(date(year, month, 1), row.cell(column), row) for column, year in years.items())


def _pairs(rows: Sequence[Row]) -> Iterator[_Found]:
    """Without known headings. Rows above the first month are a title, unless they hold a value."""
    has_begun = False
    for row in rows:
        cells = row.cells
        month, has_value = _month(cells[0]), len(cells) > 1 and number_readings(cells[1]) and not read_year(cells[1])
        if month is None:
            if (has_begun or has_value) and not _is_comment(row) and fold(cells[0]) not in _TOTALS:
                raise _no_month(row, cells[0])
            continue
        if len(cells) > 2:
            raise row.refusal(Message("There are several values. Head the columns “Monat” and “Gradtage”."))
        has_begun = True
        yield _Found(month, cells[1] if len(cells) > 1 else "", row)


def _labelled(head: Row, body: Sequence[Row], name: str) -> list[tuple[Row, str]]:
    """Each row of values with its cell in the column of that name, or else its first."""
    spellings = set(map(fold, (name, *_HEADINGS[name])))
    column = next((column for column, cell in enumerate(head.cells) if fold(cell) in spellings), 0)
    records = Header(head, {name: column}, (), tuple(body)).records()
    return [(one.row, one[name]) for one in records if not _is_comment(one.row) and fold(one[name]) not in _TOTALS]


def _is_comment(row: Row) -> bool:
    first = row.cell(0)
    return (is_note(first) and not _SHEET_ERROR.fullmatch(first)) or fold(first) in _TOTALS


def _month(text: str) -> date | None:
    """Also `202601`, as the Deutscher Wetterdienst writes it."""
    period = read_period("-".join(match.groups()) if (match := _COMPACT_MONTH.fullmatch(text)) else text)
    return date(period.year, period.first_month, 1) if period and period.frequency is Frequency.MONTH else None


def _month_named(text: str) -> int | None:
    part = read_part(text)
    return part[0] if part and part[1] is Frequency.MONTH else None


def _count_months(cells: Sequence[str]) -> int:
    return sum(_month_named(cell) is not None for cell in cells)


def _no_month(row: Row, text: str) -> Refusal:
    return row.refusal(Message("“%(text)s” is not a month. Write it like 2026-01 or 01/2026.", text=text[:40]))
