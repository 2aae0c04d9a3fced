"""Numbers in a table, whose other cells show which sign is the decimal mark."""

import re
from collections.abc import Iterable
from decimal import Decimal

from core.messages import Message, Refusal
from core.parsing import DecimalMark, number_readings
from core.tables.table import ExactNumber, Row

_SCIENTIFIC = re.compile(r"[+-]?[0-9](?:[.,][0-9]{1,15})?[Ee][+-]0?[0-9]")


class AmbiguousNumber(Refusal):
    """Only the person who has the file knows its decimal mark: ask, and read it again."""


class NumberReader:
    """Give it the cells that were written alike: a column, or a whole file. `mark` is the user's answer, if any."""

    def __init__(self, cells: Iterable[str], *, mark: DecimalMark | None = None) -> None:
        self._mark = mark or _evident_mark(cells)

    def read(self, cell: str, *, row: Row) -> Decimal:
        if isinstance(cell, ExactNumber):
            return Decimal(cell)
        if _SCIENTIFIC.fullmatch(cell):
            return Decimal(f"{Decimal(cell.replace(',', '.')):f}")
        readings = number_readings(cell)
        if not readings:
            raise row.refusal(Message("“%(text)s” is not a number.", text=cell[:40]))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._mark:
            return readings[self._mark]
        question = Message(
            "%(place)s: “%(text)s” is %(comma)s with a decimal comma and %(point)s with a decimal point, and the other "
            "numbers do not settle it. Say which decimal mark is meant.",
            place=row.place,
            text=cell,
            comma=f"{readings[','].normalize():f}".replace(".", ","),
            point=f"{readings['.'].normalize():f}",
        )
        raise AmbiguousNumber(question.template, **question.values)


def _evident_mark(cells: Iterable[str]) -> DecimalMark | None:
    texts = {cell for cell in cells if not isinstance(cell, ExactNumber)}
    readings = {text: number_readings(text) for text in texts}
    evidence = {text: next(iter(found)) for text, found in readings.items() if len(found) == 1}
    marks = set(evidence.values())
    if len(marks) != 1:
        return None
    # Beside 116.7, a German's 1,234 is more likely a slip into the decimal comma than English thousands.
    has_open_comma = any("," in text and len(found) == 2 for text, found in readings.items())
    if marks == {"."} and has_open_comma and not any("," in text for text in evidence):
        return None
    return marks.pop()
