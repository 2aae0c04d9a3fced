"""Check a price sheet for figures that contradict each other, gaps, and terms that the law puts in doubt."""

import argparse

from portal.cli import sheets
from portal.cli.io import print_json, print_text
from tariffs.checker import check_sheet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", metavar="SHEET", help=sheets.SHEET_HELP)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    findings = check_sheet(sheets.load_sheet(options.sheet))
    if options.json:
        rows = [{"code": one.code, "severity": one.severity, "message": str(one.message)} for one in findings]
        print_json({"findings": rows})
    else:
        print_text("\n".join(f"{one.severity:8}{one.code:16}{one.message}" for one in findings) or "Nothing was found.")
    return int(any(one.is_error for one in findings))
