"""Apply a price sheet's clauses on a day, show the working, and write the next version."""

import argparse
from pathlib import Path

from core.messages import Refusal
from core.parsing import DecimalMark
from core.tables import MAX_FILE_BYTES, AmbiguousNumber
from portal.cli import sheets
from portal.cli.io import print_json, print_text, read_file
from tariffs.clauses import PriceChange, calculate_change, series_for, successor, wording
from tariffs.indices import FoundSeries, read_index_file
from tariffs.sheetfile import write_sheet

_MARKS: dict[str, DecimalMark] = {"comma": ",", "point": "."}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", metavar="SHEET", help=sheets.SHEET_HELP)
    parser.add_argument("--on", required=True, metavar="DATE", help="the day from which the new prices apply")
    parser.add_argument(
        "--indices",
        action="append",
        default=[],
        metavar="FILE",
        help="index values, with each series named by its key, its code or the clause's symbol; may be repeated",
    )
    parser.add_argument("--out", metavar="NEW_SHEET", help="write the next version of the sheet to this file")
    parser.add_argument("--decimal-mark", choices=_MARKS, help="for files whose numbers leave it open")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    sheet, on = sheets.load_sheet(options.sheet), sheets.date_argument("--on", options.on)
    found = [one for name in options.indices for one in _read_indices(name, _MARKS.get(options.decimal_mark))]
    change = calculate_change(sheet, on=on, series=series_for(sheet, found))
    if change.waiting:
        raise Refusal("%(name)s", name=wording.sentences(*map(wording.waiting_for, change.waiting)))
    if options.out:
        try:
            Path(options.out).write_text(write_sheet(successor(sheet, change)), encoding="utf-8")
        except OSError as error:
            raise Refusal("%(name)s cannot be written: %(cause)s.", name=options.out, cause=error.strerror) from error
    if options.json:
        print_json(_as_json(change))
    else:
        _print(change)
    return 0


def _read_indices(name: str, mark: DecimalMark | None) -> tuple[FoundSeries, ...]:
    data = read_file(name, limit=MAX_FILE_BYTES)
    try:
        return read_index_file(data, decimal_mark=mark).found
    except AmbiguousNumber as refusal:
        raise Refusal(
            "%(name)s: %(cause)s Add --decimal-mark comma or --decimal-mark point.", name=name, cause=refusal.message
        ) from refusal
    except Refusal as refusal:
        raise Refusal("%(name)s: %(cause)s", name=name, cause=refusal.message) from refusal


def _as_json(change: PriceChange) -> dict[str, object]:
    return {
        "on": change.on,
        "prices": [
            {
                "component": price.component,
                "label": str(wording.price_title(price)),
                "unit": str(wording.price_unit(price)),
                "clause": price.clause,
                "old": price.old,
                "new": price.new,
                "entitled": price.entitled,
                "derivation": [str(line) for line in wording.price_working(price)],
            }
            for price in change.prices
        ],
        "clauses": [
            {
                "clause": clause.key,
                "outcome": clause.outcome,
                "move_percent": clause.move,
                "fuel_share_percent": clause.fuel_share,
                "may_reset": clause.may_reset,
                "derivation": [str(line) for line in wording.clause_working(clause)],
            }
            for clause in change.clauses
        ],
        "warnings": [str(warning) for warning in wording.warnings(change)],
    }


def _print(change: PriceChange) -> None:
    for clause in change.clauses:
        print_text(f"{clause.label}: {clause.formula}")
        summary = [wording.outcome(clause), *map(wording.contribution, clause.indices), wording.fuel_share(clause)]
        for line in filter(None, [*wording.clause_working(clause), *summary]):
            print_text(f"    {line}")
        print_text("")
        for price in change.prices_under(clause):
            print_text(f"  {wording.price_title(price)}: {price.old:f} → {price.new:f} {wording.price_unit(price)}")
            for line in wording.price_working(price):
                print_text(f"    {line}")
        print_text("")
    for warning in wording.warnings(change):
        print_text(f"Warning: {warning}")
