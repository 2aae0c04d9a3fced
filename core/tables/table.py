"""Rows of text that know where they came from."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from core.messages import Message, Refusal

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class ExactNumber(str):
    """A workbook's number cell, written with a decimal point. Unlike text, it can be read in only one way."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Row:
    """Trimmed cells, without the empty ones at the end. `number` is the file's line or the sheet's row."""

    number: int
    cells: tuple[str, ...]
    sheet: str = ""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def place(self) -> Message:
        if self.sheet:
            return Message("Sheet “%(sheet)s”, row %(number)s", sheet=self.sheet, number=self.number)
        return Message("Line %(number)s", number=self.number)

    def refusal(self, problem: Message | Refusal) -> Refusal:
        """The problem, with this row's place in front."""
        message = problem.message if isinstance(problem, Refusal) else problem
        return Refusal("%(place)s: %(problem)s", place=self.place, problem=message)


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, from the first column that is not."""

    rows: tuple[Row, ...]
    sheet: str = ""


def tidy(cells: Iterable[str]) -> tuple[str, ...]:
    cleaned = [cell if isinstance(cell, ExactNumber) else _trimmed(cell) for cell in cells]
    while cleaned and not cleaned[-1]:
        cleaned.pop()
    return tuple(cleaned)


def _trimmed(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = (cell if cell.isprintable() else _CONTROL.sub("", cell)).strip()
    # Exports write ="01234" to keep Excel from dropping the zero.
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
