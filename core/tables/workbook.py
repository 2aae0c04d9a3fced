"""Excel workbooks."""

import io
import re
import warnings
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from core.messages import Refusal
from core.tables.limits import MAX_CELLS, check_table_size
from core.tables.table import ExactNumber, Row, Table, tidy

_TAGS_PER_CELL = 4
_QUOTED = re.compile(r'"[^"]*"|\\.')


def is_workbook(members: Mapping[str, bytes]) -> bool:
    return "xl/workbook.xml" in members


def read_workbook(data: bytes, *, members: Mapping[str, bytes]) -> list[Table]:
    """The visible sheets. A formula gives the result that was saved with it."""
    parts = [content for name, content in members.items() if name.endswith(".xml")]
    cells = sum(part.count(b"<c ") + part.count(b"<c>") for part in parts)
    tags = sum(part.count(b"<") for part in parts)
    check_table_size(rows=sum(part.count(b"<row") for part in parts), cells=max(cells, tags // (2 * _TAGS_PER_CELL)))

    import openpyxl  # Here, because loading it takes longer than reading a CSV file.

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            tables, budget = [], MAX_CELLS
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    table, budget = _read_sheet(sheet, budget=budget)
                    tables.append(table)
            return tables
    except Refusal:
        raise
    except Exception as error:  # openpyxl lets every kind of error through for a damaged file.
        raise Refusal("The file is damaged or incomplete. Download or save it again.") from error


def _read_sheet(sheet: Any, *, budget: int) -> tuple[Table, int]:
    """`budget` counts the gaps between cells too, which take no room in the file."""
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    rows: list[Row] = []
    for number, cells in enumerate(sheet.iter_rows(), 1):
        budget -= len(cells) or 1
        check_table_size(rows=len(rows), cells=MAX_CELLS - budget)
        if texts := tidy(["" if cell.value is None else _text(cell.value, cell.number_format) for cell in cells]):
            rows.append(Row(number, texts, sheet.title))
    return Table(tuple(rows), sheet.title), budget


def _text(value: object, number_format: str) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time.min else value.isoformat(" ", "seconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # Excel keeps 15 digits; any further ones are noise from binary arithmetic.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if "%" in _QUOTED.sub("", number_format):
        return f"{number.scaleb(2):f} %"
    if set(number_format) == {"0"} and isinstance(value, int):
        return ExactNumber(f"{value:0{len(number_format)}}")
    return ExactNumber(f"{number:f}")
