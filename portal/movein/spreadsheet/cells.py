"""One cell, as the value that its column calls for."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contracts.metering.files.moments import MomentReader
from contracts.metering.files.units import Unit, split_unit, unit_named
from core import countries
from core.messages import Refusal
from core.money import cents
from core.parsing import DecimalMark
from core.periods import add_months
from core.schema import MAX_MAGNITUDE, yes_or_no
from core.tables import AmbiguousNumber, NumberReader, Row, fold
from portal.movein.spreadsheet.fields import Field, Kind

EMPTY = frozenset({"", "-", "–", "—", "n/a", "k.A.", "k. A.", "NULL"})
METER_UNITS = ("kWh", "MWh", "GJ")

_FIGURES = (Kind.NUMBER, Kind.ENERGY, Kind.MONEY, Kind.BALANCE)
_SHORTENED = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]+", re.IGNORECASE)
_CURRENCY = re.compile(r"\s*(€|EUR|Euro)\s*", re.IGNORECASE)
_FORMULA_ERROR = re.compile(r"#(NV|N/A|WERT!|VALUE!|BEZUG!|REF!|DIV/0!|NAME\?|ZAHL!|NUM!|#+)")


def _words(spellings: dict[Any, str]) -> dict[str, Any]:
    return {fold(word): value for value, words in spellings.items() for word in words.split()}


_WORDS = {
    "kind": _words(
        {
            "consumer": "privat Privatkunde Verbraucher Haushalt consumer",
            "business": "Gewerbe gewerblich Gewerbekunde Geschäftskunde Unternehmen Firma Kommune business",
            "industrial": "Industrie Industriekunde industrial",
        }
    ),
    "category": _words(
        {
            "house": "EFH ZFH Einfamilienhaus Zweifamilienhaus Doppelhaushälfte DHH Reihenhaus house",
            "flat": "Wohnung flat",
            "block": "MFH Mehrfamilienhaus block",
            "commercial": "Gewerbe öffentlich kommunal commercial",
        }
    ),
    "rhythm": _words(
        {12: "jährlich Jahr yearly", 3: "vierteljährlich quartalsweise Quartal quarterly", 1: "monatlich Monat monthly"}
    ),
    "country": _words({"DE": "D Germany", "AT": "A"})
    | {fold(word): code for code, name in countries.NAMES.items() for word in (code, name)},
}


class Energy(NamedTuple):
    value: Decimal
    unit: Unit | None


class CellReader:
    """Give it all of a file's cells, which show its decimal mark and its order of day and month."""

    def __init__(self, cells: Sequence[tuple[Field, str]], *, mark: DecimalMark | None, today: date) -> None:
        self._numbers = NumberReader((_bare(field, cell) for field, cell in cells if field.kind in _FIGURES), mark=mark)
        self._moments = MomentReader(cell for field, cell in cells if field.kind is Kind.DAY)
        self._today = today
        self._known: dict[tuple[str, type, str], Any] = {}

    def read(self, field: Field, cell: str, *, row: Row) -> Any:
        """Days, places and amounts repeat from row to row. A workbook's own number is another type than a typed one."""
        if (key := (field.key, type(cell), cell)) not in self._known:
            self._known[key] = self._read(field, cell, row)
        return self._known[key]

    def _read(self, field: Field, cell: str, row: Row) -> Any:
        if _FORMULA_ERROR.fullmatch(cell):
            raise Refusal("The spreadsheet shows the error “%(text)s” here.", text=cell[:40])
        match field.kind:
            case Kind.TEXT:
                return " ".join(cell.split())
            case Kind.CODE:
                return _code(field, cell)
            case Kind.WORD:
                return _word(field, cell)
            case Kind.DAY:
                return self._day(cell)
            case Kind.COUNT:
                return self._count(field, cell)
        number = self._number(field, cell, row)
        if number < 0 and field.kind is not Kind.BALANCE:
            raise Refusal("This cannot be negative.")
        if field.kind is Kind.ENERGY:
            return Energy(number, split_unit(cell)[1])
        if field.kind is Kind.NUMBER:
            return number
        if number != cents(number):
            raise Refusal("“%(text)s” is not an amount in whole cents.", text=cell[:40])
        return cents(number)

    def _number(self, field: Field, cell: str, row: Row) -> Decimal:
        try:
            number = self._numbers.read(_bare(field, cell), row=row)
        except AmbiguousNumber as question:
            raise Refusal("“%(text)s” can be read in two ways. Choose the decimal mark.", text=cell) from question
        except Refusal as refusal:
            raise Refusal("“%(text)s” is not a number.", text=cell[:40]) from refusal
        if abs(number) >= MAX_MAGNITUDE:
            raise Refusal("This number is too large.")
        return number

    def _day(self, cell: str) -> date:
        day = self._moments.read(cell)[0]
        is_of_last_century = day.year > self._today.year + 20 and str(day.year) not in cell
        return add_months(day, -1200) if is_of_last_century else day

    def _count(self, field: Field, cell: str) -> int:
        if whole := re.fullmatch(r"([0-9]{1,4})(?:[.,]00?)?(?: Jahre)?", cell):
            return int(whole[1])
        if field.key == "calibrated_to":
            return self._day(cell).year
        raise Refusal("“%(text)s” is not a whole number.", text=cell[:40])


def _bare(field: Field, cell: str) -> str:
    """A number without its unit, and with an accountant's minus in front. An exact one stays what it is."""
    if cell[-1].isdigit() and (cell[0].isdigit() or (cell[0] == "-" and cell[1].isdigit())):
        return cell
    if field.kind is Kind.ENERGY:
        return split_unit(cell)[0]
    if field.kind is Kind.NUMBER:
        text = cell.lower().removesuffix(field.unit.lower())
        name = next((one for one in map(str.lower, field.names) if text.startswith(one)), "")
        return text.removeprefix(name).removesuffix("°" if field.unit == "°C" else "").strip()
    text = re.sub(r",[-–]{1,2}$", ",00", _CURRENCY.sub("", cell))
    if negative := re.fullmatch(r"\((.+)\)|(.+?) ?-", text):
        return f"-{negative[1] or negative[2]}"
    if field.key == "balance" and (side := re.fullmatch(r"([0-9.,]+) ?([SH])", text)):
        return f"-{side[1]}" if side[2] == "H" else side[1]
    return text


def _code(field: Field, cell: str) -> str:
    if _SHORTENED.fullmatch(cell):
        raise Refusal("A spreadsheet has shortened this to “%(text)s”. Format the column as text.", text=cell)
    if field.key.endswith("house") and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", cell):
        raise Refusal("A spreadsheet has turned this into a date. Format the column as text.")
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", " ".join(cell.removeprefix("'").split()))


def _word(field: Field, cell: str) -> Any:
    value: Any
    if field.key == "unit":
        unit = unit_named(cell)
        value = unit if unit and unit.name in METER_UNITS else None
    elif field.key == "is_remote":
        value = {"x": True, "wahr": True, "falsch": False}.get(cell.lower(), yes_or_no(cell))
    else:
        value = _WORDS[field.key].get(fold(cell))
    if value is None:
        raise Refusal("“%(text)s” is not known here. Examples: %(known)s.", text=cell[:40], known=field.example)
    return value
