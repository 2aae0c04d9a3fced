"""From bytes to readings."""

import re
from collections.abc import Mapping
from contextlib import suppress

from contracts.metering.files.columns import Columns
from contracts.metering.files.elvaco import is_elvaco, read_elvaco
from contracts.metering.files.found import MAX_READINGS, ReadingFile, last_of_each_day
from contracts.metering.files.libmbus import read_libmbus
from contracts.metering.files.table import read_rows
from contracts.metering.files.wmbusmeters import read_wmbusmeters
from core.messages import Refusal
from core.parsing import DecimalMark, decode_text
from core.tables import read_tables, unzip
from core.tables.archive import is_zip
from core.tables.limits import check_file_size
from core.values import replace

_JSON = re.compile(r'\A[\s\[]*\{|^\{"', re.MULTILINE)
_SAMPLE_CHARACTERS = 5_000


def read_reading_file(
    data: bytes,
    *,
    decimal_mark: DecimalMark | None = None,
    columns: Columns | None = None,
    remembered: Mapping[str, Columns] | None = None,
) -> ReadingFile:
    """Refuses only a file that is unreadable as a whole. `remembered` is by a layout's fingerprint."""
    check_file_size(len(data))
    text = _text_of(data)
    if _JSON.search(text[:_SAMPLE_CHARACTERS]):
        file = read_wmbusmeters(text)
    elif text.lstrip().startswith("<"):
        file = read_libmbus(text)
    elif any(map(is_elvaco, tables := read_tables(data))):
        file = read_elvaco(tables, mark=decimal_mark)
    else:
        file = read_rows(tables, mark=decimal_mark, chosen=columns, remembered=remembered or {})
    found = last_of_each_day(file.found, is_remote=file.is_remote)
    if len(found) > MAX_READINGS:
        raise Refusal("The file has more than %(limit)s readings. Split it.", limit=MAX_READINGS)
    return replace(file, found=found)


def _text_of(data: bytes) -> str:
    """Of a text file, also in a zip. Empty for anything else, which the table reader takes or refuses."""
    if is_zip(data):
        members = unzip(data)
        data = members.popitem()[1] if len(members) == 1 else b""
    with suppress(Refusal):
        return decode_text(data).lstrip("\ufeff")
    return ""
