"""A report, as the screen and the files show it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from core.tables.writer import Cell, write_workbook

Row = Sequence[Cell]


@dataclass(frozen=True, kw_only=True)
class Table:
    title: str
    """Also the name of its sheet, so up to 31 characters."""
    headings: Sequence[str]
    rows: Sequence[Row]
    summed: Collection[int] = ()
    """The columns that have a total."""
    unlisted: int = 0
    """Rows that were not loaded, since the screen has no room for them."""
    unlisted_sums: Mapping[int, Decimal] = field(default_factory=dict)

    def total(self, label: str) -> Row | None:
        if not self.summed or not self.rows:
            return None
        sums = {
            column: sum((cell for row in self.rows if isinstance(cell := row[column], Decimal | int)), Decimal(0))
            + self.unlisted_sums.get(column, 0)
            for column in self.summed
        }
        return [label, *(sums.get(column) for column in range(1, len(self.headings)))]

    def file_rows(self, *, total_label: str) -> list[Row]:
        total = self.total(total_label)
        return [self.headings, *self.rows, *([total] if total else [])]


def workbook_of(tables: Sequence[Table], *, total_label: str) -> bytes:
    return write_workbook({one.title: one.file_rows(total_label=total_label) for one in tables})
