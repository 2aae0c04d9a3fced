"""A table with one reading a row."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from contracts.metering.files.columns import Columns, Layout, day_in, layout_of
from contracts.metering.files.found import Found, Note, ReadingFile
from contracts.metering.files.moments import MomentReader
from contracts.metering.files.units import UNITS, Unit, split_unit, unit_named, units_in
from core.messages import Message, Refusal
from core.parsing import DecimalMark
from core.tables import AmbiguousNumber, NumberReader, Row, Table, fold
from core.values import replace

MAX_NUMBER_LENGTH = 40

_NOT_READ = ("", "-", "–", "—")
_TOTALS = ("summe", "gesamt", "total", "sum", "gesamtsumme", "zwischensumme")
_SHORTENED = re.compile(r"[0-9][.,][0-9]+E\+?[0-9]+", re.IGNORECASE)


def read_rows(
    tables: Sequence[Table], *, mark: DecimalMark | None, chosen: Columns | None, remembered: Mapping[str, Columns]
) -> ReadingFile:
    """`chosen` holds for the first sheet of readings, and for every other with its headings."""
    layouts = [_remembering(layout_of(table), remembered) for table in tables]
    first = next((layout for layout in layouts if layout.columns.is_complete), layouts[0])
    file = ReadingFile(format="table", is_remote=False)
    for table, guessed in zip(tables, layouts, strict=True):
        layout = replace(guessed, columns=chosen) if chosen and guessed.fingerprint == first.fingerprint else guessed
        if guessed is first:
            file.layout = layout
        if layout.columns.is_complete:
            _read_sheet(layout, mark=mark, into=file)
        elif guessed is not first:
            place = Message("Sheet “%(sheet)s”", sheet=table.sheet)
            file.passed_over.append(Note(place, Message("No columns for the meter and the reading were found.")))
    return file


def meter_number(cell: str) -> str:
    if not cell:
        raise Refusal("The meter number is missing.")
    if _SHORTENED.fullmatch(cell):
        raise Refusal("A spreadsheet has shortened the meter number to “%(text)s”. Format it as text.", text=cell[:40])
    if len(cell) > MAX_NUMBER_LENGTH or not cell.isprintable():
        raise Refusal("“%(text)s” is not a meter number.", text=cell[:40])
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", cell.removeprefix("'"))


def read_number(numbers: NumberReader, cell: str, *, row: Row) -> Decimal:
    try:
        number = numbers.read(cell, row=row)
    except AmbiguousNumber:
        raise
    except Refusal as refusal:
        raise Refusal("“%(text)s” is not a number.", text=cell[:40]) from refusal
    if not 0 <= number < 10**20:
        raise Refusal("“%(text)s” is not a reading.", text=cell[:40])
    return number


def check_width(row: Row, header: Row | None) -> None:
    if header and not row.sheet and len(row.cells) > len(header.cells):
        raise Refusal(
            "There are more cells than headings. Put quotation marks around a cell that holds the "
            "separator, or give every column a heading."
        )


def _remembering(layout: Layout, remembered: Mapping[str, Columns]) -> Layout:
    columns = remembered.get(layout.fingerprint)
    return replace(layout, columns=columns, is_remembered=True) if columns else layout


def _read_sheet(layout: Layout, *, mark: DecimalMark | None, into: ReadingFile) -> None:
    columns, header = layout.columns, layout.header
    rows = [row for row in layout.body if not (header and row.cells == header.cells)]
    below_heading = unit_named(_cell(rows[0], columns.value)) if rows else None
    rows = rows[1:] if below_heading else rows
    figures = (split_unit(_cell(row, column))[0] for row in rows for column in (columns.value, columns.peak))
    numbers = NumberReader(figures, mark=mark)
    moments = MomentReader(_cell(row, columns.date) for row in rows)
    day, usual_unit = day_in(layout.heading(columns.value)), below_heading or _usual_unit(layout)
    for row in rows:
        text, own_unit = split_unit(_cell(row, columns.value))
        if fold(row.cells[0]) in _TOTALS or (text in _NOT_READ and not _cell(row, columns.peak)):
            into.passed_over.append(Note(row.place, Message("There is no reading in this row.")))
            continue
        try:
            check_width(row, header)
            meter = meter_number(_cell(row, columns.meter))
            moment = (day, None) if columns.date is None else moments.read(_cell(row, columns.date))
            peak = _cell(row, columns.peak)
            found = Found(
                place=row.place,
                meter=meter,
                day=moment[0],
                at=moment[1],
                value=read_number(numbers, text, row=row),
                unit=own_unit or _unit(_cell(row, columns.unit)) or usual_unit,
                peak_kw=None if peak in _NOT_READ else read_number(numbers, peak, row=row),
            )
        except AmbiguousNumber as question:
            into.question = into.question or question
        except Refusal as refusal:
            into.problems.append(Note(row.place, refusal.message))
        else:
            into.found.append(found)


def _cell(row: Row, column: int | None) -> str:
    return "" if column is None else row.cell(column)


def _unit(cell: str) -> Unit | None:
    unit = unit_named(cell)
    if cell and not unit:
        raise Refusal("“%(text)s” is not a known unit.", text=cell[:40])
    return unit


def _usual_unit(layout: Layout) -> Unit | None:
    """The heading's, or else the operator's choice, or else the only one that a title names."""
    in_heading = units_in(layout.heading(layout.columns.value))[1]
    if len(in_heading) == 1:
        return in_heading.pop()
    in_titles = units_in(" ".join(cell for row in layout.titles for cell in row.cells))[1]
    return UNITS.get(layout.columns.unit_name) or (in_titles.pop() if len(in_titles) == 1 else None)
