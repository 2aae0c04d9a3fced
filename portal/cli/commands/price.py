"""Price a period of supply by a price sheet, and show how each line came about."""

import argparse

from core.periods import Period
from portal.cli import sheets
from portal.cli.io import print_json
from tariffs.pricing.heat import price_period


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheets", nargs="+", metavar="SHEET", help=f"{sheets.SHEET_HELP}; several are versions of one")
    parser.add_argument("--from", dest="start", required=True, metavar="DATE", help="the first day")
    parser.add_argument("--to", dest="end", required=True, metavar="DATE", help="the last day, included")
    parser.add_argument("--kw", required=True, metavar="N", help="the contract's capacity")
    parser.add_argument("--kwh", required=True, metavar="N", help="the heat used in the period")
    sheets.add_set_argument(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    priced = price_period(
        [sheets.load_sheet(name) for name in options.sheets],
        period=Period(sheets.date_argument("--from", options.start), sheets.date_argument("--to", options.end)),
        capacity_kw=sheets.number_argument("--kw", options.kw),
        kwh=sheets.number_argument("--kwh", options.kwh),
        options=sheets.options_argument(options.set),
    )
    if options.json:
        print_json(sheets.priced_json(priced))
    else:
        sheets.print_priced(priced)
    return 0
