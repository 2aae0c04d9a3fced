"""Show what an import would understand of a file."""

import argparse
from decimal import Decimal

from core.messages import Refusal
from core.money import shortest
from core.parsing import DecimalMark
from core.tables import MAX_FILE_BYTES, AmbiguousNumber
from portal.cli.io import print_json, print_text, read_file
from portal.cli.readings import add_reading_options, show_readings
from portal.cli.statements import show_statements
from tariffs.indices import FoundSeries, IndexFile, IndexValue, read_index_file

_MARKS: dict[str, DecimalMark] = {"comma": ",", "point": ".", ",": ",", ".": "."}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=_KINDS, help="what the file holds")
    parser.add_argument(
        "file",
        metavar="FILE",
        help="CSV, xlsx or zip; for readings also JSON or XML; for a statement also camt or MT940",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--decimal-mark", choices=_MARKS, metavar="comma|point", help="for a file whose numbers leave it open"
    )
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    data = read_file(arguments.file, limit=MAX_FILE_BYTES)
    try:
        _KINDS[arguments.kind](data, decimal_mark=_MARKS.get(arguments.decimal_mark), arguments=arguments)
    except AmbiguousNumber as open_question:
        raise Refusal(
            "%(problem)s Add --decimal-mark comma or --decimal-mark point.", problem=open_question.message
        ) from open_question
    return 0


def _show_indices(data: bytes, *, decimal_mark: DecimalMark | None, arguments: argparse.Namespace) -> None:
    file = read_index_file(data, decimal_mark=decimal_mark)
    if arguments.json:
        print_json(_indices_as_json(file))
    else:
        print_text("\n\n".join(map(_series_as_text, file.found)))


def _indices_as_json(file: IndexFile) -> dict[str, object]:
    return {
        "layout": file.layout,
        "series": [
            {
                "series": found.series.key,
                "label": found.series.label,
                "unit": found.series.unit,
                "base_year": found.series.base_year and str(found.series.base_year),
                "codes": found.codes,
                "rate_of_change": found.is_rate,
                "missing": [str(period) for period in found.missing],
            }
            for found in file.found
        ],
        "values": [
            {
                "series": found.series.key,
                "period": str(value.period),
                "value": _number(value),
                "provisional": value.provisional,
                "flag": value.flag,
            }
            for found in file.found
            for value in found.series.values.values()
        ],
    }


def _series_as_text(found: FoundSeries) -> str:
    series = found.series
    notes = [series.label, "" if series.unit in series.key else series.unit]
    notes.append("a rate of change, which no clause can use" if found.is_rate else "")
    lines = dict.fromkeys(found.missing, f"{'missing':>12}")
    for period, value in series.values.items():
        lines[period] = f"{_number(value):>12f}  {'provisional' if value.provisional else value.flag}".rstrip()
    title = " | ".join(filter(None, [series.key, *notes]))
    return "\n".join([title, *(f"  {period!s:8}{line}" for period, line in sorted(lines.items()))])


def _number(value: IndexValue) -> Decimal:
    return value.value if isinstance(value.value, Decimal) else shortest(value.value)


_KINDS = {"indices": _show_indices, "readings": show_readings, "statement": show_statements}
