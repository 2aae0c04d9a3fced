"""The year, quarter or month that an index value stands for."""

import re
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

from core.messages import Refusal
from core.parsing import YEARS
from core.periods import DAY, Period, add_months

_WRITTEN = re.compile(r"(?P<year>[0-9]{4})(?:-Q(?P<quarter>[1-4])|-(?P<month>0[1-9]|1[0-2]))?", re.IGNORECASE)


class Frequency(IntEnum):
    """The value is the length in months."""

    MONTH = 1
    QUARTER = 3
    YEAR = 12


@dataclass(frozen=True, order=True)
class IndexPeriod:
    """Ordered by its start, then by its length."""

    year: int
    first_month: int = 1
    frequency: Frequency = Frequency.YEAR

    def __post_init__(self) -> None:
        if not 1 <= self.first_month <= 12 or (self.first_month - 1) % self.frequency:
            raise ValueError(f"No {self.frequency.name.lower()} starts in month {self.first_month}.")

    @classmethod
    def of_year(cls, year: int) -> "IndexPeriod":
        return cls(year)

    @classmethod
    def of_quarter(cls, year: int, quarter: int) -> "IndexPeriod":
        return cls(year, 3 * quarter - 2, Frequency.QUARTER)

    @classmethod
    def of_month(cls, year: int, month: int) -> "IndexPeriod":
        return cls(year, month, Frequency.MONTH)

    @classmethod
    def containing(cls, day: date, frequency: Frequency) -> "IndexPeriod":
        return cls(day.year, day.month - (day.month - 1) % frequency, frequency)

    @classmethod
    def parse(cls, text: str) -> "IndexPeriod":
        """The inverse of `str`."""
        match = _WRITTEN.fullmatch(text.strip())
        if not match or int(match["year"]) not in YEARS:
            raise Refusal("“%(text)s” is not a period. Write it like 2025, 2025-Q2 or 2025-07.", text=text[:40])
        year = int(match["year"])
        if match["quarter"]:
            return cls.of_quarter(year, int(match["quarter"]))
        return cls.of_month(year, int(match["month"])) if match["month"] else cls.of_year(year)

    def __str__(self) -> str:
        if self.frequency == Frequency.YEAR:
            return str(self.year)
        if self.frequency == Frequency.QUARTER:
            return f"{self.year}-Q{self.first_month // 3 + 1}"
        return f"{self.year}-{self.first_month:02}"

    @property
    def days(self) -> Period:
        start = date(self.year, self.first_month, 1)
        return Period(start, add_months(start, self.frequency) - DAY)

    def months(self) -> list["IndexPeriod"]:
        return self.parts(Frequency.MONTH)

    def parts(self, frequency: Frequency) -> list["IndexPeriod"]:
        """The periods of the same or a shorter length that make up this one."""
        starts = range(self.first_month, self.first_month + self.frequency, frequency)
        return [IndexPeriod(self.year, month, frequency) for month in starts]

    def shifted(self, steps: int) -> "IndexPeriod":
        """The period that lies `steps` of its own length later, or earlier if negative."""
        year, month = divmod(self.year * 12 + self.first_month - 1 + steps * self.frequency, 12)
        return IndexPeriod(year, month + 1, self.frequency)

    def through(self, last: "IndexPeriod") -> list["IndexPeriod"]:
        """This period and those of its length that follow it, up to and including `last`."""
        months = (last.year - self.year) * 12 + last.first_month - self.first_month
        return [self.shifted(step) for step in range(months // self.frequency + 1)]
