"""The one table reader: CSV, xlsx or a zip of either, recognised by content, as rows of text."""

from core.tables.archive import unzip
from core.tables.header import Header, Record, find_header, fold
from core.tables.limits import MAX_FILE_BYTES
from core.tables.numbers import AmbiguousNumber, NumberReader
from core.tables.reader import read_tables, read_text_table
from core.tables.table import ExactNumber, Row, Table

__all__ = [
    "MAX_FILE_BYTES",
    "AmbiguousNumber",
    "ExactNumber",
    "Header",
    "NumberReader",
    "Record",
    "Row",
    "Table",
    "find_header",
    "fold",
    "read_tables",
    "read_text_table",
    "unzip",
]
