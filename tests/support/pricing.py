"""Short ways to write a sheet, a period and a bill in a test."""

from datetime import date
from decimal import Decimal

from core.periods import Period
from core.values import replace
from tariffs.pricing.heat import price_period
from tariffs.pricing.one_off import quote_connection
from tariffs.pricing.supply import Consumption, Supply, Terms
from tariffs.sheetfile import example, read_sheet


def day(text):
    return date.fromisoformat(text)


def days(text):
    """`2025`, or `2025-02-11..2025-10-05`."""
    start, end = text.split("..") if ".." in text else (f"{text}-01-01", f"{text}-12-31")
    return Period(day(start), day(end))


def sheet_of(*components, options=(), head="valid_from: 2025-01-01"):
    """Each component is the inside of a YAML mapping. It is a heat price in euros unless it says otherwise."""
    rows = []
    for number, text in enumerate(components, start=1):
        given = f" {text}"
        defaults = {"key": f"c{number}", "label": f"Preis {number}", "kind": "heat", "unit": "EUR", "vat": "heat"}
        rows.append(", ".join([*(f"{k}: {v}" for k, v in defaults.items() if f" {k}:" not in given), text]))
    listed = ", ".join(f"{{label: Angabe, {text}}}" for text in options)
    body = "".join(f"  - {{{row}}}\n" for row in rows)
    return read_sheet(f"format: 1\nname: Test\n{head}\noptions: [{listed}]\ncomponents:\n{body}".encode())


def successor(sheet, start, *, factor):
    """An open-ended version with every heat price multiplied, and rounded to two places."""

    def moved(row):
        return replace(row, price=round(row.price * Decimal(factor), 2)) if row.price else row

    components = tuple(one.with_rows([moved(row) for row in one.rows]) for one in sheet.heat_components)
    return replace(sheet, valid_from=day(start), valid_to=None, heat_valid_to=None, components=components)


def _sheets(sheets):
    return [example(one) if isinstance(one, str) else one for one in (sheets if isinstance(sheets, list) else [sheets])]


def _texts(options):
    return {key: str(value) for key, value in options.items()}


def price(sheets, period="2025", *, kw=15, kwh=0, **options):
    return price_period(
        _sheets(sheets), period=days(period), capacity_kw=Decimal(kw), kwh=Decimal(kwh), options=_texts(options)
    )


def quote(sheet, on="2025-01-01", *, kw=15, **options):
    return quote_connection(_sheets(sheet), day=day(on), capacity_kw=Decimal(kw), options=_texts(options))


def supply(period, *, kwh, kw=15, readings=None, options=None, **more):
    period = days(period) if isinstance(period, str) else period
    running = {day(text): Decimal(used) for text, used in (readings or {}).items()}
    terms = (Terms(start=period.start, capacity_kw=Decimal(kw), options=options or {}),)
    return Supply(
        **{"period": period, "terms": terms, "consumption": {"kwh": Consumption(Decimal(kwh), running)}} | more
    )


def amounts(priced):
    return [str(line.amount) for line in priced.lines]


def quantities(priced, component="energy"):
    return [line.quantity for line in priced.lines if line.component == component]


def totals(priced):
    return str(priced.net), str(priced.vat), str(priced.gross)
