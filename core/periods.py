"""The one period type: both its first and its last day are included."""

import calendar
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import lru_cache

from core.messages import Refusal
from core.values import Value

DAY = timedelta(days=1)


class Period(Value, frozen=True, order=True, array_like=True):
    start: date
    end: date

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise Refusal("The period ends on %(end)s, before it starts on %(start)s.", start=self.start, end=self.end)

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    def __contains__(self, day: date) -> bool:
        return self.start <= day <= self.end

    def within(self, start: date | None, end: date | None) -> "Period | None":
        """The days between `start` and `end`, either of which may be open."""
        first = start if start and start > self.start else self.start
        last = end if end and end < self.end else self.end
        if first is self.start and last is self.end:
            return self
        return Period(first, last) if first <= last else None

    def cut_at(self, first_days: Iterable[date]) -> list["Period"]:
        """Consecutive parts; each of `first_days` inside the period starts a new one."""
        inner = {day for day in first_days if self.start < day <= self.end}
        if not inner:
            return [self]
        starts = [self.start, *sorted(inner)]
        ends = [day - DAY for day in starts[1:]] + [self.end]
        return [Period(start, end) for start, end in zip(starts, ends, strict=True)]

    def without(self, others: Iterable["Period"]) -> list["Period"]:
        """The stretches that none of `others` covers."""
        left, start = [], self.start
        for other in sorted(others):
            if before := self.within(start, other.start - DAY):
                left.append(before)
            start = max(start, other.end + DAY)
        rest = self.within(start, None)
        return [*left, rest] if rest else left

    def by_month(self) -> Iterator[tuple["Period", "Period"]]:
        """Each calendar month that is touched: the part inside the period, and the whole month."""
        day = self.start
        while day <= self.end:
            month = month_of(day)
            yield Period(day, min(month.end, self.end)), month
            day = month.end + DAY

    def by_year(self, first_month: int = 1) -> Iterator[tuple["Period", "Period"]]:
        """Each billing year that is touched: the part inside the period, and the whole year."""
        day = self.start
        while day <= self.end:
            year = year_of(day, first_month)
            yield Period(day, min(year.end, self.end)), year
            day = year.end + DAY


@lru_cache(maxsize=4096)
def month_of(day: date) -> Period:
    return Period(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]))


@lru_cache(maxsize=4096)
def year_of(day: date, first_month: int = 1) -> Period:
    """The year, starting on the first of `first_month`, that holds `day`."""
    start = date(day.year - (day.month < first_month), first_month, 1)
    return Period(start, add_months(start, 12) - DAY)


@lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
