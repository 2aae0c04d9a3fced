"""Price a house connection by a price sheet."""

import argparse

from portal.cli import sheets
from portal.cli.io import print_json, print_text
from tariffs.pricing.one_off import quote_connection


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", metavar="SHEET", help=sheets.SHEET_HELP)
    parser.add_argument("--on", required=True, metavar="DATE", help="the day whose prices apply")
    parser.add_argument("--kw", required=True, metavar="N", help="the connection's capacity")
    sheets.add_set_argument(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    quote = quote_connection(
        [sheets.load_sheet(options.sheet)],
        day=sheets.date_argument("--on", options.on),
        capacity_kw=sheets.number_argument("--kw", options.kw),
        options=sheets.options_argument(options.set),
    )
    if options.json:
        estimates = [sheets.line_json(line) for line in quote.estimates.lines]
        totals = {"subsidy": quote.subsidies.gross, "payable": quote.payable, "estimates": estimates}
        print_json(sheets.priced_json(quote.cost) | totals)
        return 0
    sheets.print_priced(quote.cost)
    for line in quote.subsidies.lines:
        sheets.print_amount(f"Expected subsidy: {line.label}", -line.amount)
    sheets.print_amount("Payable", quote.payable)
    if quote.estimates.lines:
        print_text("\nEstimates, net; not binding and not in the total:")
        sheets.print_lines(quote.estimates.lines)
    return 0
