"""What a network burnt in a year, and the CO₂ that comes of it."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from core.legal import Trading
from core.messages import Message, Refusal
from core.money import round_half_up, shortest


class Source(StrEnum):
    NATURAL_GAS = "natural_gas"
    HEATING_OIL = "heating_oil"
    LIQUID_GAS = "liquid_gas"
    COAL = "coal"
    WOOD = "wood"
    BIOGAS = "biogas"
    BIOMASS = "biomass"
    WASTE = "waste"
    WASTE_HEAT = "waste_heat"
    SOLAR = "solar"
    GEOTHERMAL = "geothermal"
    AMBIENT = "ambient"
    ELECTRICITY = "electricity"
    HYDROGEN = "hydrogen"
    OTHER = "other"


class Technology(StrEnum):
    BOILER = "boiler"
    COGENERATION = "cogeneration"
    HEAT_PUMP = "heat_pump"
    COLLECTOR = "collector"
    EXCHANGER = "exchanger"
    OTHER = "other"


class FuelUnit(StrEnum):
    KWH = "kwh"
    """Net calorific value (Heizwert, Hi)."""
    KWH_GROSS = "kwh_gross"
    """Gross calorific value (Brennwert, Hs), as gas is billed."""
    LITRE = "litre"
    KG = "kg"


SOURCE_NAMES = {
    Source.NATURAL_GAS: Message("Natural gas"),
    Source.HEATING_OIL: Message("Light heating oil"),
    Source.LIQUID_GAS: Message("Liquid gas"),
    Source.COAL: Message("Coal"),
    Source.WOOD: Message("Wood"),
    Source.BIOGAS: Message("Biogas or biomethane"),
    Source.BIOMASS: Message("Other biomass"),
    Source.WASTE: Message("Waste"),
    Source.WASTE_HEAT: Message("Waste heat"),
    Source.SOLAR: Message("Solar heat"),
    Source.GEOTHERMAL: Message("Geothermal heat"),
    Source.AMBIENT: Message("Ambient heat"),
    Source.ELECTRICITY: Message("Electricity"),
    Source.HYDROGEN: Message("Hydrogen"),
    Source.OTHER: Message("Other energy source"),
}
TECHNOLOGY_NAMES = {
    Technology.BOILER: Message("Boiler"),
    Technology.COGENERATION: Message("Combined heat and power"),
    Technology.HEAT_PUMP: Message("Heat pump"),
    Technology.COLLECTOR: Message("Solar collectors"),
    Technology.EXCHANGER: Message("Heat exchanger"),
    Technology.OTHER: Message("Other technology"),
}

_KWH_PER_GJ = Fraction(2500, 9)

# EBeV 2030, Anlage 2: 0.0558, 0.074 and 0.0655 t/GJ, here in kg a kWh of net calorific value.
STATUTORY_FACTORS = {
    Source.NATURAL_GAS: Decimal("0.20088"),
    Source.HEATING_OIL: Decimal("0.2664"),
    Source.LIQUID_GAS: Decimal("0.2358"),
}
_KWH_PER_UNIT = {
    (Source.NATURAL_GAS, FuelUnit.KWH_GROSS): Fraction("0.903"),
    (Source.HEATING_OIL, FuelUnit.KG): Fraction("0.0428") * _KWH_PER_GJ,
    (Source.HEATING_OIL, FuelUnit.LITRE): Fraction("0.845") * Fraction("0.0428") * _KWH_PER_GJ,
    (Source.LIQUID_GAS, FuelUnit.KG): Fraction("0.046") * _KWH_PER_GJ,
}


def fuel_kwh(source: Source, quantity: Decimal, unit: FuelUnit) -> Fraction:
    """At its net calorific value."""
    if unit is FuelUnit.KWH:
        return Fraction(quantity)
    if (source, unit) not in _KWH_PER_UNIT:
        raise Refusal("The law gives no conversion for this fuel and unit. Enter it in kWh of net calorific value.")
    return Fraction(quantity) * _KWH_PER_UNIT[source, unit]


def emission_factor(source: Source, given: Decimal | None) -> Decimal:
    if given is not None:
        return given
    if source not in STATUTORY_FACTORS:
        raise Refusal("Enter this fuel's emission factor, or 0 if it has none.")
    return STATUTORY_FACTORS[source]


@dataclass(frozen=True, kw_only=True)
class Burnt:
    kwh: Fraction
    """Only what is put down to the heat, where a plant also makes electricity."""
    factor: Decimal
    trading: Trading | None

    @property
    def kg(self) -> Fraction:
        return self.kwh * Fraction(self.factor)


@dataclass(frozen=True, kw_only=True)
class FuelBalance:
    """All plants of a network together: it has one emission factor (CO2KostAufG § 3(4))."""

    fuels: tuple[Burnt, ...]
    delivered_kwh: Decimal

    @cached_property
    def fuel_per_kwh(self) -> Fraction:
        """Of the fuels that bear a CO₂ price, for a kWh of heat delivered."""
        priced = (fuel.kwh for fuel in self.fuels if fuel.trading and fuel.factor)
        return sum(priced, Fraction(0)) / Fraction(self.delivered_kwh)

    @cached_property
    def priced_kg_per_kwh(self) -> dict[Trading, Fraction]:
        """For a kWh of heat delivered."""
        kg = {one: sum((fuel.kg for fuel in self.fuels if fuel.trading is one), Fraction(0)) for one in Trading}
        return {trading: value / Fraction(self.delivered_kwh) for trading, value in kg.items() if value}

    @cached_property
    def factor(self) -> Decimal:
        """The kg of CO₂ that bear a price, for each kWh of fuel."""
        kg = sum(self.priced_kg_per_kwh.values(), Fraction(0))
        return shortest(kg / self.fuel_per_kwh if kg else 0)

    @property
    def kg(self) -> Fraction:
        """Also what bears no CO₂ price."""
        return sum((fuel.kg for fuel in self.fuels), Fraction(0))

    @property
    def tonnes(self) -> Decimal:
        return round_half_up(self.kg / 1000, 1)

    @property
    def grams_per_kwh(self) -> Decimal:
        return round_half_up(self.kg * 1000 / Fraction(self.delivered_kwh), 1)
