"""Days on which a payment can fall due (BGB § 193), and on which the post delivers."""

from datetime import date
from functools import cache

import holidays

from core.periods import DAY

_SATURDAY, _SUNDAY = 5, 6


@cache
def _holidays(state: str, year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("DE", subdiv=state, years=year))


def next_working_day(day: date, *, state: str) -> date:
    """The day itself, unless it is a Saturday, a Sunday or a public holiday of the federal state."""
    while day.weekday() >= _SATURDAY or day in _holidays(state, day.year):
        day += DAY
    return day


def delivered_by(posted: date, *, postal_days: int, state: str) -> date:
    """The post's working days include Saturdays (PostG § 18)."""
    day = posted
    for _ in range(postal_days):
        day += DAY
        while day.weekday() == _SUNDAY or day in _holidays(state, day.year):
            day += DAY
    return day
