"""A meter and its readings, as the arithmetic sees them."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from core.money import round_half_up
from core.periods import DAY, Period
from core.values import Value


class MeterUnit(StrEnum):
    KWH = "kWh"
    MWH = "MWh"
    GJ = "GJ"
    CUBIC_METRE = "m³"

    @property
    def billed_unit(self) -> str:
        return self.value if self is MeterUnit.CUBIC_METRE else MeterUnit.KWH.value

    def billed(self, value: Decimal) -> Decimal:
        """A state in the unit that is billed. States are converted, not differences, so that no rounding adds up."""
        if self is MeterUnit.GJ:
            return round_half_up(Fraction(value) * 1000 / Fraction("3.6"), 0)
        if self is MeterUnit.MWH:
            return round_half_up(value * 1000, max(0, -int(value.as_tuple().exponent) - 3))
        return value

    def from_kwh(self, kwh: Fraction) -> Fraction:
        return kwh * {MeterUnit.GJ: Fraction("0.0036"), MeterUnit.MWH: Fraction(1, 1000)}.get(self, 1)

    @property
    def places(self) -> int:
        """Of a computed state."""
        return 0 if self is MeterUnit.KWH else 3


class Read(Value, frozen=True, order=True):
    """What a meter had counted by the end of a day, with every rollover added back."""

    day: date
    total: Decimal
    is_estimate: bool = False


class MeterRecord(Value, frozen=True, kw_only=True):
    id: int
    number: str
    register: str
    """`kwh`, or the key of a sheet's metered option."""
    unit: MeterUnit
    digits: int
    first_day: date
    last_day: date | None = None
    start_value: Decimal
    readings: tuple[Read, ...] = ()
    """Accepted ones by day. Those that bear on the days asked for are enough."""
    doubtful_days: tuple[date, ...] = ()

    @property
    def start(self) -> Read:
        return Read(self.first_day - DAY, self.start_value)

    def days_in(self, period: Period) -> Period | None:
        return period.within(self.first_day, self.last_day)
