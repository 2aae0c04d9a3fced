"""The units that files give readings in."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from contracts.metering.meters import MeterUnit
from core.money import shortest


@dataclass(frozen=True)
class Unit:
    name: str
    size: Fraction
    """In kWh, or in m³."""
    is_volume: bool = False

    def to_base(self, value: Decimal) -> Decimal:
        return shortest(Fraction(value) * self.size)

    def fits(self, unit: MeterUnit) -> bool:
        return self.is_volume == (unit is MeterUnit.CUBIC_METRE)

    def to_meter(self, value: Decimal, unit: MeterUnit) -> Decimal:
        return value if self.name == unit.value else shortest(unit.from_kwh(Fraction(value) * self.size))


_JOULE = Fraction(1, 3_600_000)
UNITS = {
    unit.name: unit
    for unit in (
        Unit("Wh", Fraction(1, 1000)),
        Unit("kWh", Fraction(1)),
        Unit("MWh", Fraction(1000)),
        Unit("J", _JOULE),
        Unit("kJ", _JOULE * 10**3),
        Unit("MJ", _JOULE * 10**6),
        Unit("GJ", _JOULE * 10**9),
        Unit("m³", Fraction(1), is_volume=True),
        Unit("l", Fraction(1, 1000), is_volume=True),
    )
}
_SPELLINGS = {name.lower(): unit for name, unit in UNITS.items()} | {
    **dict.fromkeys(("m3", "m^3", "cbm", "kubikmeter"), UNITS["m³"]),
    "liter": UNITS["l"],
    "kw/h": UNITS["kWh"],
    "mw/h": UNITS["MWh"],
    "kilowattstunden": UNITS["kWh"],
    "megawattstunden": UNITS["MWh"],
    "gigajoule": UNITS["GJ"],
}
_WORDS = "|".join(re.escape(spelling) for spelling in _SPELLINGS if len(spelling) > 1)
_IN_TEXT = re.compile(rf"(?<![^\W_])(?:in[ _])?({_WORDS})(?![^\W_]|/)", re.IGNORECASE)
_AFTER_NUMBER = re.compile(rf"(?<=[0-9])\s?({_WORDS})$", re.IGNORECASE)


def unit_named(text: str) -> Unit | None:
    return _SPELLINGS.get(text.strip("()[]. ").lower())


def units_in(text: str) -> tuple[str, set[Unit]]:
    """A heading without its units, and those."""
    text = re.sub(r"(?<=[a-z]{3})(?=[KM][Ww]h$|kWh$|GJ$)", " ", text)
    return _IN_TEXT.sub(" ", text), {
        _SPELLINGS[word.lower()] for word in _IN_TEXT.findall(text) if word.lower() in _SPELLINGS
    }


def split_unit(cell: str) -> tuple[str, Unit | None]:
    """`9,540 GJ` as its number and its unit."""
    match = _AFTER_NUMBER.search(cell)
    unit = unit_named(match[1]) if match else None
    return (cell[: match.start()], unit) if match and unit else (cell, None)
