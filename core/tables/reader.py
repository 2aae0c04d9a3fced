"""From bytes to tables."""

from core.messages import Refusal
from core.parsing import decode_text
from core.tables.archive import is_zip, unzip
from core.tables.delimited import read_delimited
from core.tables.limits import check_file_size
from core.tables.table import Row, Table
from core.tables.workbook import is_workbook, read_workbook

_OTHER_FORMATS = {b"\xd0\xcf\x11\xe0": "xls", b"%PDF": "PDF", b"\x1f\x8b": "gzip", b"7z\xbc\xaf": "7z", b"Rar!": "rar"}


def read_tables(data: bytes) -> list[Table]:
    """One table for a text file, and one for each visible sheet of a workbook that is not empty."""
    check_file_size(len(data))
    return _not_empty(_read(data, may_unpack=True))


def read_text_table(text: str) -> Table:
    """A table that was typed, or pasted from a spreadsheet."""
    check_file_size(len(text))
    return _not_empty([read_delimited(text.replace("\0", ""))])[0]


def _read(data: bytes, *, may_unpack: bool) -> list[Table]:
    if is_zip(data):
        members = unzip(data)
        if is_workbook(members):
            return read_workbook(data, members=members)
        if "mimetype" in members or "[Content_Types].xml" in members:
            raise _other_format("Office")
        if len(members) != 1 or not may_unpack:
            raise Refusal("A zip file must hold exactly one table. Unpack it, and choose the file that you need.")
        return _read(members.popitem()[1], may_unpack=False)
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise _other_format(name)
    text = decode_text(data)
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise _other_format("HTML/XML")
    return [read_delimited(text)]


def _other_format(name: str) -> Refusal:
    return Refusal(
        "This kind of file (%(kind)s) cannot be read. Save it as xlsx or CSV, without a password.", kind=name
    )


def _not_empty(tables: list[Table]) -> list[Table]:
    if filled := [_without_margin(table) for table in tables if table.rows]:
        return filled
    raise Refusal("The file is empty.")


def _without_margin(table: Table) -> Table:
    if any(row.cells[0] for row in table.rows):
        return table
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in table.rows)
    return Table(tuple(Row(row.number, row.cells[margin:], row.sheet) for row in table.rows), table.sheet)
