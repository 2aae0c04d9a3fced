"""Finding columns by their headings, under any title rows."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from core.messages import Message
from core.tables.table import Row, Table

MAX_TITLE_ROWS = 50

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


@dataclass(frozen=True, slots=True)
class Record:
    """A row under a header. A column that the file lacks reads as empty."""

    row: Row
    columns: Mapping[str, int]

    def __getitem__(self, name: str) -> str:
        return self.row.cell(self.columns[name]) if name in self.columns else ""


@dataclass(frozen=True)
class Header:
    row: Row
    columns: Mapping[str, int]
    titles: tuple[Row, ...]
    body: tuple[Row, ...]

    def records(self) -> list[Record]:
        """The rows below, without repeats of the header. A row that is wider than it has been split wrongly."""
        for row in self.body:
            if len(row.cells) > len(self.row.cells) and not row.sheet:
                raise row.refusal(
                    Message(
                        "There are more cells than headings. Put quotation marks around a cell that holds the "
                        "separator, or give every column a heading."
                    )
                )
        return [Record(row, self.columns) for row in self.body if row.cells != self.row.cells]


def fold(heading: str) -> str:
    """A heading without what varies between writers: case, spaces, punctuation and the spelling of umlauts."""
    return _NOT_ALPHANUMERIC.sub("", heading.casefold().translate(_UMLAUTS))


def find_header(table: Table, *, headings: Mapping[str, Iterable[str]], required: Collection[str]) -> Header | None:
    """The first row that names every required column. `headings` gives each column's other spellings."""
    names = {fold(spelling): name for name, spellings in headings.items() for spelling in (name, *spellings)}
    for position, row in enumerate(table.rows[: MAX_TITLE_ROWS + 1]):
        found = [(name, column) for column, cell in enumerate(row.cells) if (name := names.get(fold(cell)))]
        columns = dict(found)
        if not all(name in columns for name in required):
            continue
        for name, column in found:
            if columns[name] != column:
                raise row.refusal(
                    Message(
                        "The columns “%(first)s” and “%(second)s” mean the same. Remove or rename one.",
                        first=row.cells[column],
                        second=row.cells[columns[name]],
                    )
                )
        return Header(row, columns, table.rows[:position], table.rows[position + 1 :])
    return None
