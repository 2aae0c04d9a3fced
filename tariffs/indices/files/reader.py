"""Recognising an index file's layout."""

from collections.abc import Sequence

from core.messages import Refusal
from core.parsing import DecimalMark
from core.tables import Table, read_tables, read_text_table
from tariffs.indices.files.classic import read_classic
from tariffs.indices.files.collect import Entry, IndexFile, Layout, collect
from tariffs.indices.files.flat import read_flat
from tariffs.indices.files.plain import read_plain, with_separators

UNNAMED = "?"


def read_index_file(data: bytes, *, decimal_mark: DecimalMark | None = None) -> IndexFile:
    """Raises `core.tables.AmbiguousNumber` if `decimal_mark` is needed and not given."""
    return _read(read_tables(data), decimal_mark=decimal_mark)


def read_index_text(text: str, *, decimal_mark: DecimalMark | None = None) -> IndexFile:
    """The same for what was typed or pasted, where a period and a value on each line are enough."""
    return _read([read_text_table(with_separators(text))], decimal_mark=decimal_mark)


def _read(tables: Sequence[Table], *, decimal_mark: DecimalMark | None) -> IndexFile:
    sheets = [found for table in tables if (found := _recognise(table, is_alone=len(tables) == 1))]
    if not sheets:
        raise Refusal(
            "No index values were found. Use a download from GENESIS as it comes, or a table with the columns "
            "series;period;value."
        )
    entries = [entry for _, entries in sheets for entry in entries]
    if not entries:
        raise Refusal("The table has headings, but no values under them.")
    return IndexFile(sheets[0][0], collect(entries, decimal_mark=decimal_mark))


def _recognise(table: Table, *, is_alone: bool) -> tuple[Layout, list[Entry]] | None:
    if flat := read_flat(table):
        return flat
    unnamed = UNNAMED if is_alone else table.sheet
    if (entries := read_plain(table, unnamed=unnamed)) is not None:
        return Layout.PLAIN, entries
    entries = read_classic(table, unnamed=unnamed)
    return (Layout.CLASSIC, entries) if entries else None
