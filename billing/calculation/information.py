"""What a heat bill says beside its amounts. Issued bills store this, so fields are only ever added."""

from decimal import Decimal

from billing.calculation.carbon import Carbon
from billing.calculation.comparison import Average, YearBefore
from core.periods import DAY, Period
from core.values import Value
from tariffs.energy import Source, Technology


class Share(Value, frozen=True):
    source: Source
    technology: Technology
    percent: Decimal


class NetworkFacts(Value, frozen=True, kw_only=True):
    network: str
    year: int
    is_provisional: bool = False
    mix: tuple[Share, ...] = ()
    tonnes: Decimal | None = None
    grams_per_kwh: Decimal | None = None
    primary_energy_factor: Decimal | None = None
    renewable_percent: Decimal | None = None
    guarantees_of_origin: str = ""
    taxes_and_levies: str = ""


class Information(Value, frozen=True, kw_only=True):
    """FFVAV §§ 4 and 5, CO2KostAufG § 3. What was not on record is None or empty."""

    facts: NetworkFacts | None = None
    carbon: Carbon | None = None
    year_before: YearBefore | None = None
    average: Average | None = None
    advice_contacts: str = ""
    complaint_contacts: str = ""
    remote_meter_costs: str = ""


def last_year(period: Period) -> int:
    """The last calendar year that is over when the period ends: the one whose energy mix is stated."""
    return (period.end + DAY).year - 1
