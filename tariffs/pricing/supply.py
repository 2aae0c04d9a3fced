"""Everything that the price of a period of supply depends on, besides the sheets."""

from datetime import date
from decimal import Decimal

from core.periods import Period
from core.values import Value
from core.vat import STATUTORY_VAT, VatTable
from tariffs.pricing.agreements import Agreement
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, DegreeDays


class Terms(Value, frozen=True, kw_only=True):
    """What a contract says from `start` until its next terms."""

    start: date
    tariff: str = ""
    capacity_kw: Decimal
    options: dict[str, str] = {}


class Consumption(Value, frozen=True):
    total: Decimal
    running: dict[date, Decimal] = {}
    """What had been used by the end of each day inside the period that has a reading."""


class Supply(Value, frozen=True, kw_only=True):
    period: Period
    terms: tuple[Terms, ...]
    consumption: dict[str, Consumption]
    """By figure: `kwh`, and any metered option."""
    agreements: tuple[Agreement, ...] = ()
    degree_days: DegreeDays = STANDARD_DEGREE_DAYS
    vat: VatTable = STATUTORY_VAT
    vat_on_last_day: bool = False
