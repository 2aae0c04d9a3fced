"""What the commands that work on price sheets share."""

import argparse
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from core.messages import Refusal
from core.notation import format_number
from core.parsing import parse_date, parse_number
from portal.cli.io import print_text, read_file
from tariffs.pricing import wording
from tariffs.pricing.lines import Line, Priced
from tariffs.pricing.sheet import Sheet
from tariffs.sheetfile import MAX_BYTES, example, example_names, read_sheet

SHEET_HELP = f"a price sheet file, or a bundled example: {', '.join(example_names())}"


def load_sheet(name: str) -> Sheet:
    """A file of that name comes before an example."""
    if name in example_names() and not Path(name).is_file():
        return example(name)
    try:
        data = read_file(name, limit=MAX_BYTES)
    except Refusal as refusal:
        raise Refusal(
            "%(cause)s The bundled examples are: %(known)s.", cause=refusal.message, known=example_names()
        ) from refusal
    try:
        return read_sheet(data)
    except Refusal as refusal:
        raise Refusal("%(name)s: %(cause)s", name=name, cause=refusal.message) from refusal


def number_argument(flag: str, text: str) -> Decimal:
    """`27.000` is refused: a German means 27000 by it, and a script 27."""
    try:
        return parse_number(text)
    except Refusal as refusal:
        raise Refusal("%(name)s: %(cause)s", name=flag, cause=refusal.message) from refusal


def date_argument(flag: str, text: str) -> date:
    try:
        return parse_date(text)
    except Refusal as refusal:
        raise Refusal("%(name)s: %(cause)s", name=flag, cause=refusal.message) from refusal


def add_set_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="an option of the sheet")


def options_argument(pairs: Sequence[str]) -> dict[str, str]:
    options: dict[str, str] = {}
    for pair in pairs:
        name, sign, value = pair.partition("=")
        if not sign:
            raise Refusal("--set takes NAME=VALUE, not “%(text)s”.", text=pair)
        if value.strip()[:1].isdigit():
            value = f"{number_argument(f'--set {name}', value):f}"
        if options.setdefault(name.strip().lower(), value) != value:
            raise Refusal("--set gives “%(key)s” two different values.", key=name)
    return options


def line_json(line: Line) -> dict[str, object]:
    return {
        "component": line.component,
        "label": str(wording.title(line)),
        **({"from": line.period.start, "to": line.period.end} if line.period else {}),
        "quantity": line.quantity,
        "quantity_unit": line.quantity_unit,
        "price": line.price,
        "price_unit": str(wording.price_unit(line.unit, line.quantity_unit, line.per)),
        "share": line.share,
        "price_is_gross": line.is_gross,
        "amount": line.amount,
        "net": line.net,
        "vat_percent": line.vat_percent,
        "derivation": [str(message) for message in (wording.arithmetic(line), *wording.derivation(line))],
    }


def priced_json(priced: Priced) -> dict[str, object]:
    return {
        "lines": [line_json(line) for line in priced.lines],
        "vat_rates": [{"percent": part.percent, "net": part.net, "vat": part.vat} for part in priced.vat_sums],
        "net": priced.net,
        "vat": priced.vat,
        "gross": priced.gross,
    }


def print_amount(name: object, amount: Decimal) -> None:
    print_text(f"{name!s:<66} {format_number(amount, language='en', places=2):>12} €")


def print_lines(lines: Sequence[Line]) -> None:
    for line in lines:
        days = f" ({line.period.start} to {line.period.end})" if line.period else ""
        print_amount(f"{wording.title(line)}{days}", line.net)
        for message in (wording.arithmetic(line), *wording.derivation(line)):
            print_text(f"    {message}")


def print_priced(priced: Priced) -> None:
    print_lines(priced.lines)
    print_text()
    print_amount("Net", priced.net)
    for part in priced.vat_sums:
        print_amount(wording.vat_title(part), part.vat)
    print_amount("Gross", priced.gross)
