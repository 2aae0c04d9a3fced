from datetime import date
from decimal import Decimal

from tariffs.models import Fuel, MixShare, MonthlyDegreeDays, NetworkYear


def gas_year(network, year, **fields):
    """A gas boiler that turns 1,250 MWh into 1,000 MWh of heat: 251.1 t of CO₂."""
    figures = {
        "delivered_mwh": Decimal(1000),
        "primary_energy_factor": Decimal("1.3"),
        "renewable_percent": Decimal(0),
        "taxes_and_levies": "Energiesteuer 0,55 ct je kWh Erdgas",
    }
    record = NetworkYear.objects.create(network=network, year=year, **figures | fields)
    MixShare.objects.create(network_year=record, source="natural_gas", technology="boiler", percent=100)
    Fuel.objects.create(network_year=record, source="natural_gas", quantity=1_250_000)
    return record


def weather(network, year, values):
    """Degree days from January."""
    MonthlyDegreeDays.objects.bulk_create(
        MonthlyDegreeDays(network=network, month=date(year, month, 1), value=value)
        for month, value in enumerate(values, 1)
    )
