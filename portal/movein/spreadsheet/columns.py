"""Finding the header of each sheet, and guessing which column holds what."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from contracts.metering.files.columns import MAX_COLUMNS, Columns, Layout
from contracts.metering.files.units import unit_named, units_in
from core.messages import Refusal
from core.tables import Row, Table, fold
from core.tables.header import MAX_TITLE_ROWS
from portal.movein.spreadsheet.cells import EMPTY
from portal.movein.spreadsheet.fields import FIELDS, Field, option_field
from tariffs.pricing.sheet import Option

MAX_ROWS = 20_000
MIN_START = 6

_NOISE = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{2,4}|20[0-9]{2}(-[0-9]{2}-[0-9]{2})?|(\bin )?(€|\beuro?\b)", re.I)
_OTHER_UNIT = re.compile(r"[(\[]?(€|EUR|Euro|kW|%|°C|Jahre)[)\]]?", re.I)


def plain(heading: str) -> str:
    """Without units, dates and years."""
    return re.sub("nummer|number", "nr", fold(_NOISE.sub(" ", units_in(heading[:100].replace("_", " "))[0])))


_PATTERNS = {key: re.compile(f"{plain(field.heading)}|{field.others}") for key, field in FIELDS.items()}


@dataclass(frozen=True, kw_only=True)
class Book:
    layouts: tuple[Layout, ...]
    """The sheet that fits best, and any others with its headings."""
    passed_over: tuple[str, ...]
    options: Mapping[str, Field]
    """What a column can hold beside `FIELDS`, with this utility's tariffs."""

    @property
    def layout(self) -> Layout:
        return self.layouts[0]

    @property
    def guess(self) -> dict[str, int]:
        """Where two columns fit equally well, only the operator knows."""
        assert self.layout.header
        matches = _matches(self.layout.header)
        taken = {column for found in matches.values() for column in found}
        for column, cell in enumerate(self.layout.header.cells[:MAX_COLUMNS]):
            if (
                column not in taken
                and len(keys := [key for key, one in self.options.items() if _names(cell, one)]) == 1
            ):
                matches.setdefault(keys[0], []).append(column)
        return {key: found[0] for key, found in matches.items() if len(found) == 1}


def book_from(tables: Sequence[Table], *, options: Sequence[Option] = ()) -> Book:
    layouts = [_layout(table) for table in tables]
    best = max(layouts, key=lambda layout: len(_matches(layout.header)) if layout.header else 0)
    taken = tuple(layout for layout in layouts if layout.fingerprint == best.fingerprint)
    if not (count := sum(len(layout.body) for layout in taken)):
        raise Refusal("The file has headings, but no rows below them.")
    if count > MAX_ROWS:
        raise Refusal("The table has more than %(limit)s rows. Split it.", limit=MAX_ROWS)
    left = (table.sheet for table, one in zip(tables, layouts, strict=True) if one.fingerprint != best.fingerprint)
    return Book(layouts=taken, passed_over=tuple(left), options={one.key: one for one in map(option_field, options)})


def _names(heading: str, option: Field) -> bool:
    """By the option's label, key or last word, or by their start, as "Rücklauf" for "Rücklauftemperatur"."""
    text = plain(heading.replace(option.unit, "") if len(option.unit) > 1 else heading)
    names = {plain(name + unit) for name in option.names for unit in ("", option.unit)}
    return bool(text) and any(name == text or (len(text) >= MIN_START and name.startswith(text)) for name in names)


def _layout(table: Table) -> Layout:
    top = table.rows[: MAX_TITLE_ROWS + 1]
    counts = [len(_matches(row)) for row in top]
    position = counts.index(max(counts))
    if counts[position] < 3:
        usual = Counter(len(row.cells) for row in top).most_common(1)[0][0]
        position = next(at for at, row in enumerate(top) if len(row.cells) >= usual)
    header, body = top[position], table.rows[position + 1 :]
    if body and _holds_units(body[0]):
        pairs = zip_longest(header.cells, body[0].cells, fillvalue="")
        joined = tuple(f"{heading} {unit}" if unit_named(unit) else heading for heading, unit in pairs)
        header, body = Row(header.number, joined[: len(header.cells)], header.sheet), body[1:]
    return Layout(titles=top[:position], header=header, body=body, columns=Columns())


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell not in EMPTY]
    return bool(cells) and all(unit_named(cell) or _OTHER_UNIT.fullmatch(cell) for cell in cells)


def _matches(row: Row) -> dict[str, list[int]]:
    matches = defaultdict(list)
    for column, cell in enumerate(row.cells[:MAX_COLUMNS]):
        text = plain(cell)
        if key := next((key for key, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None):
            matches[key].append(column)
        elif text == "nr":
            for street, house in (("street", "house"), ("point_street", "point_house")):
                if column - 1 in matches.get(street, ()):
                    matches[house].append(column)
    return matches
