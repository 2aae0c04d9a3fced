"""Finding a table's header, and guessing which column holds what."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from contracts.metering.files.moments import moment_if_any
from contracts.metering.files.units import units_in
from core.parsing import number_readings
from core.tables import Row, Table, fold
from core.tables.header import MAX_TITLE_ROWS

MAX_COLUMNS = 200

# For each column, its headings from the most to the least certain, as `fold` leaves them.
_HEADINGS = {
    "meter": (
        r"(waerme|waermemengen)?(zaehler|zahler|wmz|meter|geraete?|device)(nummer|nr|no|number|id|serial)"
        r"|zaehler|meter|wmz|waerme(mengen)?zaehler|zaehlerseriennummer|nummerdeszaehlers",
        r"(serien|fabrik|fabrikations|eigentums|serial)(nummer|nr|no|number)|serial|sekundaeradresse|geraet|device",
    ),
    "value": (
        r"(neue?r?|aktueller?|new|current)(zaehler|meter)?(stand|reading)|(zaehler)?stand(neu|aktuell)|endstand",
        r"(zaehler|zahler|meter)?(stand|reading)(am|zum|per|vom)?|(ablese|zaehler|mess)wert|ablesestand",
        r"wert|value|energie|energy|waerme|waermemenge|heat|total|totalenergy|",
    ),
    "date": (
        r"(ablese|ablesungs|reading|read)(datum|date|tag|zeitpunkt|zeit)|abgelesenam|ablesungam|readon|datumder"
        r"ablesung|datumneu",
        r"datum|date|stichtag|tag|day|zeitpunkt|zeitstempel|timestamp|datetime|datumuhrzeit|datumzeit",
        r"zeit|time",
    ),
    "unit": (r"einheit|unit|masseinheit|me",),
    "peak": (r"(peak|spitze|spitzenleistung|leistungsspitze|hoechstleistung|maximalleistung|maxleistung)(in)?(kw)?",),
}
_PATTERNS = {name: [re.compile(pattern) for pattern in patterns] for name, patterns in _HEADINGS.items()}
_DAY_IN_HEADING = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{2,4}|[0-9]{4}-[0-9]{2}-[0-9]{2}")


@dataclass(frozen=True, kw_only=True)
class Columns:
    """Counted from 0."""

    meter: int | None = None
    value: int | None = None
    date: int | None = None
    unit: int | None = None
    peak: int | None = None
    unit_name: str = ""
    """For rows whose unit the file does not give. Empty for the meter's own."""

    @property
    def is_complete(self) -> bool:
        return self.meter is not None and self.value is not None


@dataclass(frozen=True, kw_only=True)
class Layout:
    titles: tuple[Row, ...]
    header: Row | None
    body: tuple[Row, ...]
    columns: Columns
    is_remembered: bool = False

    @property
    def width(self) -> int:
        rows = (self.header, *self.body[:MAX_TITLE_ROWS])
        return min(max(len(row.cells) for row in rows if row), MAX_COLUMNS)

    def heading(self, column: int | None) -> str:
        return self.header.cell(column) if self.header and column is not None else ""

    @property
    def fingerprint(self) -> str:
        """The same for next year's file, whose headings may hold other dates."""
        headings = [re.sub(r"[0-9]", "", fold(self.heading(column))) for column in range(self.width)]
        return hashlib.sha256("|".join(headings).encode()).hexdigest()


def layout_of(table: Table) -> Layout:
    top = table.rows[: MAX_TITLE_ROWS + 1]
    matches = [_matches(row) for row in top]
    position = max(range(len(top)), key=lambda at: len(matches[at].keys() & {"meter", "value", "date"}))
    if len(matches[position]) < 2:
        usual = Counter(len(row.cells) for row in top if len(row.cells) > 1).most_common(1)
        position = next(at for at, row in enumerate(top) if not usual or len(row.cells) >= usual[0][0])
        if any(number_readings(cell) for cell in top[position].cells):
            return Layout(titles=top[:position], header=None, body=table.rows[position:], columns=Columns())
    # Where two columns fit equally well, only the operator knows.
    certain = {name: columns[0] for name, columns in matches[position].items() if len(columns) == 1}
    columns = Columns(
        meter=certain.get("meter"),
        value=certain.get("value") if all(name in certain for name in matches[position]) else None,
        date=certain.get("date"),
        unit=certain.get("unit"),
        peak=certain.get("peak"),
    )
    return Layout(titles=top[:position], header=top[position], body=table.rows[position + 1 :], columns=columns)


def day_in(heading: str) -> date | None:
    """As in `Stand 31.12.2025`."""
    match = _DAY_IN_HEADING.search(heading)
    moment = moment_if_any(match[0]) if match else None
    return moment[0] if moment else None


def _matches(row: Row) -> dict[str, Sequence[int]]:
    """For each kind of column, those whose headings fit it best."""
    plain = {}
    for column, cell in enumerate(row.cells[:MAX_COLUMNS]):
        rest, units = units_in(cell[:100])
        if (folded := fold(_DAY_IN_HEADING.sub("", rest))) or units:
            plain[column] = folded
    matches: dict[str, Sequence[int]] = {}
    for name, patterns in _PATTERNS.items():
        fitting = ([column for column, text in plain.items() if pattern.fullmatch(text)] for pattern in patterns)
        if best := next(filter(None, fitting), None):
            matches[name] = best
    return matches
