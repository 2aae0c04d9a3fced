"""Text with a separator between its cells."""

import csv
import io
import re
from collections import Counter
from typing import NamedTuple

from core.messages import Message
from core.tables.limits import check_table_size
from core.tables.table import Row, Table, tidy

_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?[;,\t]*(?=\n|\Z)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 50_000


class _Fit(NamedTuple):
    """How well a separator splits the sample."""

    split_rows: int
    usual_width: int
    usual_rows: int


def read_delimited(text: str) -> Table:
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS])
    lines = text.count("\n") + (not text.endswith("\n"))
    check_table_size(rows=lines, cells=lines + text.count(separator))
    if '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if tidied := tidy(cells):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error as error:
        problem = Message("A quotation mark is misplaced or never closed, or a cell is far too long.")
        raise Row(line, ()).refusal(problem) from error
    return Table(tuple(rows))


def _find_separator(sample: str) -> str:
    """The comma has to win clearly, since it is also the decimal mark and common in text."""
    fits = {separator: _fit(sample, separator) for separator in ";\t|"}
    best = max(fits, key=fits.__getitem__)
    other, comma = fits[best], _fit(sample, ",")
    is_wider = comma.usual_rows > other.split_rows and comma.usual_width > other.usual_width
    return "," if is_wider or comma.usual_rows > 2 * other.split_rows else best


def _fit(sample: str, separator: str) -> _Fit:
    rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    width, count = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
    return _Fit(widths.total(), width, count)
