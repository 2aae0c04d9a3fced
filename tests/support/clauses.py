from datetime import date
from decimal import Decimal

from core.values import replace
from tariffs.clauses import calculate_change, series_for, successor
from tariffs.indices import FoundSeries, IndexPeriod, IndexValue, Series, by_period
from tariffs.sheetfile import read_sheet, write_sheet


def series(key, text, **more):
    """From `2024-01 100 - 102`: the first period, then its value and those that follow. `-` is a missing one."""
    first, *values = text.split()
    periods = (IndexPeriod.parse(first).shifted(step) for step in range(len(values)))
    found = (IndexValue(period, Decimal(value)) for period, value in zip(periods, values, strict=True) if value != "-")
    return Series(key=key, values=by_period(found), **more)


def change(sheet, on, plan=None, **named):
    """Each series is a text for `series`, or a `Series`, named by its key or its symbol."""
    found = [
        FoundSeries(series(name, one) if isinstance(one, str) else replace(one, key=name))
        for name, one in named.items()
    ]
    return calculate_change(sheet, on=date.fromisoformat(on), series=series_for(sheet, found), plan=plan)


def written(sheet, made):
    """The successor, as it comes back from its file."""
    return read_sheet(write_sheet(successor(sheet, made)).encode())


def new_prices(made):
    return [str(price.new) for price in made.prices]


def index(name, role="cost", more="", window="{unit: year, first: -1, last: -1}"):
    """A symbol on last year's value, with the base symbol `name0`."""
    fields = f"name: {name}, role: {role}, series: {name}, window: {window}, base_symbol: {name}0, source: Amt"
    return f"{{{fields}, {more}}}"


def sheet_with(formula, *symbols, method="chained", clause="", price="price: 100.00", head="", components=()):
    """One price in €/MWh from 2025, with a clause that is due each 1 January."""
    energy = f"{{key: energy, label: AP, kind: heat, charged_on: kwh, unit: EUR/MWh, vat: heat, clause: ap, {price}}}"
    fields = {"price_symbol": "P0", "months": "[1]", "last_applied": "2025-01-01"}
    defaults = "".join(f"{name}: {value}, " for name, value in fields.items() if f"{name}:" not in clause)
    return read_sheet(
        f"format: 1\nname: Test\nvalid_from: 2025-01-01\n{head}\n"
        f"components: [{', '.join([energy, *components])}]\n"
        f"clauses: [{{key: ap, label: AP, formula: '{formula}', method: {method}, "
        f"symbols: [{', '.join(symbols)}], {defaults}{clause}}}]".encode()
    )
