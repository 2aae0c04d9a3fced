"""What the subjects of the demo share: its dates, its staff, and how figures are invented."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from random import Random

from core.models import User
from core.periods import DAY, Period, add_months
from core.roles import Role

RUN_DELAY = timedelta(days=12)
"""From the end of a period to its billing run."""
_CORRECTION_DELAY = timedelta(days=20)


@dataclass(frozen=True)
class Event:
    day: date
    happen: Callable[[], object]


@dataclass(frozen=True, kw_only=True)
class Demo:
    start: date
    """The 1 January on which the utility began to use Vorlauf."""
    today: date
    lived_to: date | None = None
    """The day of the last load, or None at the first."""

    @classmethod
    def new(cls, today: date) -> "Demo":
        """With two years whose bills are out, and corrected where need be."""
        return cls(start=date((today - _CORRECTION_DELAY).year - 2, 1, 1), today=today)

    @property
    def is_new(self) -> bool:
        return self.lived_to is None

    @property
    def second_year(self) -> Period:
        return Period(add_months(self.start, 12), add_months(self.start, 24) - DAY)

    @property
    def last_quarter(self) -> Period:
        this = date(self.today.year, self.today.month - (self.today.month - 1) % 3, 1)
        return Period(add_months(this, -3), this - DAY)

    def months_ago(self, months: int) -> date:
        """The first day of that month."""
        return add_months(self.today.replace(day=1), -months)

    @cached_property
    def operator(self) -> User:
        return first_with(Role.OPERATOR)

    @cached_property
    def manager(self) -> User:
        return first_with(Role.MANAGEMENT)


def first_with(role: Role) -> User:
    return User.objects.with_role(role).earliest("pk")


def months(first: date, last: date) -> Iterator[date]:
    """The first days, from the month of `first` to that of `last`."""
    day = first.replace(day=1)
    while day <= last:
        yield day
        day = add_months(day, 1)


def invented(low: int, high: int, *about: object) -> int:
    """Always the same for the same `about`, so that a later start continues what an earlier one began."""
    return Random(" ".join(map(str, about))).randint(low, high)
