"""The JSON that wmbusmeters writes for each telegram: one a line, or laid out, or in a list."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from contracts.metering.files.found import Found, Note, ReadingFile, device_number, is_heat
from contracts.metering.files.moments import moment_if_any
from contracts.metering.files.table import meter_number
from contracts.metering.files.units import UNITS, Unit
from core.messages import Message, Refusal
from core.tables.limits import check_table_size

# Each driver names its totals in its own way; the unit is the name's last part.
_HEAT = ("total_energy_consumption", "heat", "total_energy", "total_heat", "total")
_STORED_HEAT = (
    "target_energy",
    "target_energy_consumption",
    "target",
    "energy_at_set_date",
    "total_energy_consumption_at_set_date",
    "consumption_at_set_date",
)
_WATER = ("total", "total_volume")
_STORED_WATER = ("target", "consumption_at_set_date")
_ENERGY_UNITS = {name.lower(): UNITS[name] for name in ("kWh", "MWh", "MJ", "GJ")}
_VOLUME_UNITS = {"m3": UNITS["m³"], "l": UNITS["l"]}
_TIMES = ("timestamp", "meter_datetime", "meter_date", "device_date_time")

# JSON can spell these, and the database cannot hold them.
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_BETWEEN = re.compile(r"[\s,\[\]\ufeff\x1a]*")
_ONE_A_LINE = re.compile(r"^[ \t]*\{.*\}[ \t]*$", re.MULTILINE)
_DAMAGED = Message("This is not complete JSON.")


def read_wmbusmeters(text: str) -> ReadingFile:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    is_in_lines = not text.lstrip().startswith("[") and _ONE_A_LINE.search(text)
    check_table_size(rows=text.count("\n" if is_in_lines else "{"), cells=text.count(",") + text.count("{"))
    file = ReadingFile(format="wmbusmeters")
    for first, part in enumerate(text.split("\n"), 1) if is_in_lines else [(1, text)]:
        for line, telegram in _values(part, line=first):
            place = Message("Line %(number)s", number=line)
            if is_in_lines and not re.search(r'[{}"]', part):
                file.passed_over.append(Note(place, Message("There is no reading in this row.")))
                continue
            if not isinstance(telegram, dict):
                file.problems.append(Note(place, _DAMAGED))
                continue
            file.take_answer(_readings(_storable(telegram), place), place=place)
    return file


def _values(text: str, *, line: int) -> Iterator[tuple[int, object]]:
    """Each with the line that it starts on, up to the first that is no telegram."""
    start = end = 0
    while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
        line += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            value, end = _DECODER.raw_decode(text, start)
        except (ValueError, RecursionError):
            value = None
        yield line, value
        if not isinstance(value, dict):
            return


def _storable(telegram: Mapping[str, object]) -> dict[str, object]:
    return {key: _UNSTORABLE.sub("\ufffd", one) if isinstance(one, str) else one for key, one in telegram.items()}


def _readings(telegram: Mapping[str, object], place: Message) -> Iterator[Found]:
    number, medium = telegram.get("id"), telegram.get("media")
    meter = meter_number(number.strip() if isinstance(number, str) else "")
    medium = medium if isinstance(medium, str) else ""
    is_water = "water" in medium.lower()
    if not is_water and not is_heat(medium):
        return
    units = _VOLUME_UNITS if is_water else _ENERGY_UNITS
    total = _first(telegram, _WATER if is_water else _HEAT, units)
    if total is None:
        if medium:
            raise Refusal("The telegram has no total under a name that Vorlauf knows.")
        return
    stored_on = moment_if_any(telegram.get("target_date") or telegram.get("set_date"))
    if stored_on and (stored := _first(telegram, _STORED_WATER if is_water else _STORED_HEAT, units)):
        yield Found(place=place, meter=meter, day=stored_on[0], value=stored[0], unit=stored[1], is_stored=True)
    day, at = next(filter(None, (moment_if_any(telegram.get(name)) for name in _TIMES)), (None, None))
    yield Found(place=place, meter=meter, day=day, at=at, value=total[0], unit=total[1])


def _first(
    telegram: Mapping[str, object], names: Sequence[str], units: Mapping[str, Unit]
) -> tuple[Decimal, Unit] | None:
    for name in names:
        for ending, unit in units.items():
            if (value := telegram.get(f"{name}_{ending}")) is not None:
                return device_number(value), unit
    return None
