"""Which series of some index files a sheet's clauses mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from core.messages import Refusal
from core.values import replace
from tariffs.clauses.readings import series_keys
from tariffs.formulas import symbol_key
from tariffs.indices import FoundSeries, Series, by_period
from tariffs.pricing.clause import Symbol
from tariffs.pricing.sheet import Sheet


def series_for(sheet: Sheet, found: Iterable[FoundSeries]) -> dict[str, Series]:
    """By the sheet's keys. A file may name a series by that key, by the publisher's code, or by the symbol."""
    usable = [one for one in found if not one.is_rate]
    matches = {key: _named(usable, key) for key in series_keys(sheet)}
    meanings: dict[str, set[str]] = defaultdict(set)
    for clause in sheet.clauses:
        for symbol in clause.symbols:
            for name in _names(symbol) if symbol.series else ():
                meanings[name].add(symbol.series)
    claimed = {id(series) for parts in matches.values() for series in parts}
    for series in (one.series for one in usable if id(one.series) not in claimed):
        name = symbol_key(series.key)
        alike = {key for other, keys in meanings.items() if _loose(other) == _loose(name) for key in keys}
        keys = meanings.get(name) or alike
        if len(keys) > 1:
            raise Refusal(
                "“%(name)s” stands for several series in this sheet. Name it as one of: %(known)s.",
                name=series.key,
                known=sorted(keys),
            )
        for key in keys:
            matches[key].append(series)
    return {key: _joined(key, parts) for key, parts in matches.items() if parts}


def _named(found: Sequence[FoundSeries], key: str) -> list[Series]:
    wanted = key.casefold()
    by_code = [one for one in found if wanted in map(str.casefold, one.codes)]
    if len({one.codes for one in by_code}) > 1:
        raise Refusal(
            "Several series have the code %(code)s: %(known)s. Give only one of them.",
            code=key,
            known=sorted({one.series.key for one in by_code})[:5],
        )
    return [one.series for one in found if _loose(one.series.key) == _loose(key) or one in by_code]


def _loose(name: str) -> str:
    return symbol_key(name).casefold()


def _names(symbol: Symbol) -> set[str]:
    """`S_neu` is also `S`."""
    name = symbol_key(symbol.name)
    return {name, re.sub(r"(?<=.)(neu|new)$", "", name)}


def _joined(key: str, parts: Sequence[Series]) -> Series:
    years = sorted({part.base_year for part in parts if part.base_year})
    if len(years) > 1:
        raise Refusal(
            "The files hold %(series)s on different base years: %(years)s. Give it on one of them only.",
            series=key,
            years=years,
        )
    values = dict(parts[0].values)
    for part in parts[1:]:
        for period, value in part.values.items():
            if values.setdefault(period, value).value != value.value:
                raise Refusal(
                    "The files hold two different values of %(series)s for %(period)s.", series=key, period=period
                )
    first = next((part for part in parts if part.base_year), parts[0])
    return replace(first, key=key, values=by_period(values.values()))
