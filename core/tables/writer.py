"""Workbooks and CSV files for people to open. Text stays text: no cell is ever a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv; charset=utf-8"

Cell = str | Decimal | int | date | None
_WIDEST = 50


def write_workbook(sheets: Mapping[str, Iterable[Sequence[Cell]]]) -> bytes:
    """Rows by the name of their sheet. Each sheet's first row holds its headings."""
    import openpyxl  # Here, because loading it takes longer than most commands do.
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        widths: dict[int, int] = {}
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(line, column)
                if isinstance(value, str):
                    cell.value = ILLEGAL_CHARACTERS_RE.sub("", value)
                    # The prefix keeps it text even after someone has edited the cell.
                    cell.data_type, cell.quotePrefix = "s", True
                else:
                    cell.value = value
                if isinstance(value, date):
                    cell.number_format = "DD.MM.YYYY"
                if line == 1:
                    cell.font = Font(bold=True)
                widths[column] = max(widths.get(column, 0), len(str(value)))
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST) + 3
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def write_csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    """As a German Excel opens it with a double click: byte-order mark, semicolons and decimal commas."""
    writer = csv.writer(text := io.StringIO(), delimiter=";")
    writer.writerows([_csv_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: Cell) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, date):
        return f"{value:%d.%m.%Y}"
    return "" if value is None else f"{Decimal(value):f}".replace(".", ",")
