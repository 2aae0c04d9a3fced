"""The value reports of Elvaco's M-Bus gateways, in which each meter has a header of its own."""

import re
from collections.abc import Iterator, Sequence

from contracts.metering.files.found import Found, Note, ReadingFile, is_heat
from contracts.metering.files.moments import MomentReader, moment_if_any
from contracts.metering.files.table import check_width, meter_number, read_number
from contracts.metering.files.units import Unit, unit_named
from core.messages import Message, Refusal
from core.parsing import DecimalMark
from core.tables import AmbiguousNumber, NumberReader, Row, Table, fold
from core.tables.header import MAX_TITLE_ROWS

# Description, unit, function, tariff, sub-unit and storage number.
_VALUE = re.compile(r"(energy|volume|date|datetime),([^,]*),inst-value,0,0,([0-9]{1,3})")


class _Header:
    def __init__(self, row: Row) -> None:
        self.row = row
        self._named = {fold(cell): column for column, cell in enumerate(row.cells)}
        self.values: dict[str, dict[int, tuple[int, Unit | None]]] = {"energy": {}, "volume": {}, "date": {}}
        for column, cell in enumerate(row.cells):
            if match := _VALUE.fullmatch(cell.lower()):
                storages = self.values[match[1].removesuffix("time")]
                storages.setdefault(int(match[3]), (column, unit_named(match[2])))

    def cell(self, row: Row, name: str) -> str:
        return row.cell(self._named[name]) if name in self._named else ""

    def totals(self, row: Row) -> dict[int, tuple[int, Unit | None]]:
        """By storage number, the column and its unit."""
        medium = self.cell(row, "devicetype").lower()
        if "water" in medium or not (medium or self.values["energy"]):
            return self.values["volume"]
        return self.values["energy"] if is_heat(medium) else {}


def is_elvaco(table: Table) -> bool:
    return any(map(_is_header, table.rows[: MAX_TITLE_ROWS + 1]))


def read_elvaco(tables: Sequence[Table], *, mark: DecimalMark | None) -> ReadingFile:
    file = ReadingFile(format="Elvaco")
    rows = list(_under_their_headers(tables))
    figures = (row.cell(column) for header, row in rows for column, _ in header.totals(row).values())
    numbers = NumberReader(figures, mark=mark)
    moments = MomentReader(header.cell(row, "created") for header, row in rows)
    for header, row in rows:
        if 0 not in header.totals(row):
            file.passed_over.append(Note(row.place, Message("This is no total of a heat or water meter.")))
            continue
        try:
            file.found += list(_read_row(header, row, numbers=numbers, moments=moments))
        except AmbiguousNumber as question:
            file.question = file.question or question
        except Refusal as refusal:
            file.problems.append(Note(row.place, refusal.message))
    return file


def _is_header(row: Row) -> bool:
    return {"deviceidentification", "created"} <= {fold(cell) for cell in row.cells if cell[:1].isalpha()}


def _under_their_headers(tables: Sequence[Table]) -> Iterator[tuple[_Header, Row]]:
    for table in tables:
        header = None
        for row in table.rows:
            if _is_header(row):
                header = _Header(row)
            elif header and len(row.cells) > 1:
                yield header, row


def _read_row(header: _Header, row: Row, *, numbers: NumberReader, moments: MomentReader) -> Iterator[Found]:
    check_width(row, header.row)
    meter = meter_number(header.cell(row, "deviceidentification"))
    for storage, (column, unit) in sorted(header.totals(row).items(), reverse=True):
        if storage:
            dated = header.values["date"].get(storage)
            moment = moment_if_any(row.cell(dated[0])) if dated and row.cell(column) else None
        else:
            moment = moments.read(header.cell(row, "created"))
        if moment is None:
            continue
        if unit is None:
            raise Refusal("“%(text)s” is not a known unit.", text=header.row.cell(column)[:40])
        value = read_number(numbers, row.cell(column), row=row)
        yield Found(
            place=row.place, meter=meter, day=moment[0], at=moment[1], value=value, unit=unit, is_stored=bool(storage)
        )
