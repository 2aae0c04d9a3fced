"""`vorlauf read readings`: what an import would understand, without the meters that only the database knows."""

import argparse
import sys
from datetime import date
from decimal import Decimal

from contracts.metering.files import UNITS, Columns, Found, ReadingFile, read_reading_file
from core.messages import Refusal
from core.parsing import DecimalMark, parse_date
from portal.cli.io import print_json, print_text

MAX_NAMED = 10
_KINDS = ("meter", "value", "date", "unit", "peak")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for readings")
    group.add_argument("--on", metavar="DATE", help="the day of readings that have none in the file")
    group.add_argument("--unit", choices=UNITS, help="of readings that have none in the file (default: kWh)")
    group.add_argument("--columns", metavar="meter=1,date=2,value=3", help="where the headings do not say")


def show_readings(data: bytes, *, decimal_mark: DecimalMark | None, arguments: argparse.Namespace) -> None:
    file = read_reading_file(data, decimal_mark=decimal_mark, columns=_columns(arguments.columns))
    _refuse_unless_understood(file)
    day = parse_date(arguments.on) if arguments.on else None
    rows = [_described(found, day=day, unit=arguments.unit) for found in file.found]
    for note in file.passed_over:
        print(f"Passed over: {note.message}", file=sys.stderr)
    if arguments.json:
        heat, water = [row for row in rows if "kwh" in row], [row for row in rows if "m3" in row]
        print_json({"format": file.format, "readings": heat, "water": water})
    else:
        print_text("\n".join(map(_as_line, rows)))


def _columns(text: str | None) -> Columns | None:
    if not text:
        return None
    pairs = dict(part.strip().partition("=")[::2] for part in text.split(","))
    if not all(name in _KINDS and number.isdecimal() and int(number[:4]) > 0 for name, number in pairs.items()):
        raise Refusal("Give the columns by their numbers, like meter=1,date=2,value=3. Others are unit and peak.")
    meter, value, day, unit, peak = (int(pairs[name][:4]) - 1 if name in pairs else None for name in _KINDS)
    return Columns(meter=meter, value=value, date=day, unit=unit, peak=peak)


def _refuse_unless_understood(file: ReadingFile) -> None:
    if file.layout and not file.layout.columns.is_complete:
        raise Refusal(
            "The headings do not say for certain which columns hold the meter number, the date and the reading. "
            "Name them meter, date and reading, or add --columns meter=1,date=2,value=3."
        )
    if file.question:
        raise file.question
    if file.problems:
        named = [str(note.message) for note in file.problems[:MAX_NAMED]]
        more = [f"({len(file.problems) - MAX_NAMED} more.)"] if len(file.problems) > MAX_NAMED else []
        raise Refusal("%(name)s", name=" ".join([*named, *more]))
    if not file.found and file.passed_over:
        raise Refusal("The file holds no readings. %(problem)s", problem=file.passed_over[0].message)
    if not file.found:
        raise Refusal("The file holds no readings.")


def _described(found: Found, *, day: date | None, unit: str | None) -> dict[str, object]:
    known = found.unit or UNITS.get(unit or "")
    taken = known or UNITS["kWh"]
    return {
        "meter": found.meter,
        "date": found.day or day,
        "m3" if taken.is_volume else "kwh": taken.to_base(found.value),
        "unit": known and known.name,
        "peak_kw": found.peak_kw,
        "stored": found.is_stored,
    }


def _as_line(row: dict[str, object]) -> str:
    amount = f"{row['kwh']:>16f} kWh" if "kwh" in row else f"{row['m3']:>16f} m³"
    notes = [
        f"peak {row['peak_kw']:f} kW" if isinstance(row["peak_kw"], Decimal) else "",
        "stored in the meter" if row["stored"] else "",
        "" if row["unit"] else "no unit given: an import takes the meter's own",
    ]
    return f"{row['meter']!s:14}{row['date'] or 'no date'!s:10}{amount}  {', '.join(filter(None, notes))}".rstrip()
