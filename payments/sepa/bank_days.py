"""The days on which banks take and settle SEPA orders."""

from datetime import date, timedelta
from functools import cache

import holidays

from core.periods import DAY

MAX_LEAD = timedelta(days=14)
"""The SEPA rulebook lets a debit be presented no earlier than this before it is due."""

_SATURDAY = 5
_OFFICES_CLOSED = ((12, 24), (12, 31))


@cache
def _closing_days(year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("XECB", years=year))


def next_bank_day(day: date) -> date:
    """The day itself, unless the euro's settlement system TARGET is closed on it."""
    while day.weekday() >= _SATURDAY or day in _closing_days(day.year):
        day += DAY
    return day


def handed_in_on(today: date) -> date:
    """German banks take no orders on Christmas Eve and New Year's Eve, although TARGET is open."""
    day = next_bank_day(today)
    return next_bank_day(day + DAY) if (day.month, day.day) in _OFFICES_CLOSED else day


def first_collection_day(today: date) -> date:
    """A debit must reach the bank one bank day before it is due."""
    return next_bank_day(handed_in_on(today) + DAY)
