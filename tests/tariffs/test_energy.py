from decimal import Decimal

import pytest

from core.money import round_half_up
from tariffs.energy import STATUTORY_FACTORS, FuelUnit, Source, fuel_kwh


@pytest.mark.parametrize(
    ("source", "unit", "kg"),
    [
        (Source.NATURAL_GAS, FuelUnit.KWH_GROSS, "181.39"),
        # 845 kg × 42.8 GJ/t × 0.074 t/GJ
        (Source.HEATING_OIL, FuelUnit.LITRE, "2676.28"),
        (Source.HEATING_OIL, FuelUnit.KG, "3167.20"),
        (Source.LIQUID_GAS, FuelUnit.KG, "3013.00"),
    ],
)
def test_a_thousand_units_of_fuel_emit_what_the_regulation_says(source, unit, kg):
    kwh = round_half_up(fuel_kwh(source, Decimal(1000), unit), 6)

    assert round_half_up(kwh * STATUTORY_FACTORS[source], 2) == Decimal(kg)
