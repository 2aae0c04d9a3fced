"""Term, notice and renewal (AVBFernwärmeV § 32(1))."""

from dataclasses import dataclass
from datetime import date

from core.messages import Message
from core.periods import DAY, add_months

MAX_TERM_YEARS = 10
MAX_RENEWAL_YEARS = 5
MAX_NOTICE_MONTHS = 9


@dataclass(frozen=True, kw_only=True)
class Term:
    start: date
    years: int
    renewal_years: int
    notice_months: int


@dataclass(frozen=True, kw_only=True)
class TermDates:
    current_end: date
    """The last day of the term or renewal that is running."""
    notice_by: date
    """The next last day on which a notice can arrive."""
    earliest_end: date
    """The last day of supply if it does."""
    renewed_to: date
    """The last day of the renewal if it does not."""


def term_dates(term: Term, *, today: date) -> TermDates:
    end = _end_of(term.start, term.years)
    while end < today:
        end = _end_of(end + DAY, term.renewal_years)
    current_end = end
    while (notice_by := _last_day_for_notice(end, term.notice_months)) < today:
        end = _end_of(end + DAY, term.renewal_years)
    return TermDates(
        current_end=current_end,
        notice_by=notice_by,
        earliest_end=end,
        renewed_to=_end_of(end + DAY, term.renewal_years),
    )


def term_warnings(term: Term, *, is_industrial: bool) -> list[Message]:
    """The ordinance does not cover industrial customers (§ 1(2))."""
    if is_industrial:
        return []
    warnings = []
    if term.years > MAX_TERM_YEARS:
        warnings.append(Message("AVBFernwärmeV § 32 allows a term of at most %(limit)s years.", limit=MAX_TERM_YEARS))
    if term.renewal_years > MAX_RENEWAL_YEARS:
        warnings.append(
            Message("AVBFernwärmeV § 32 allows a renewal by at most %(limit)s years.", limit=MAX_RENEWAL_YEARS)
        )
    if term.notice_months > MAX_NOTICE_MONTHS:
        warnings.append(
            Message("Under AVBFernwärmeV § 32, a notice of %(limit)s months is enough.", limit=MAX_NOTICE_MONTHS)
        )
    return warnings


def _end_of(start: date, years: int) -> date:
    """BGB § 188(2) and (3): years from 29 February end on the last day of February."""
    anniversary = add_months(start, 12 * years)
    return anniversary - DAY if anniversary.day == start.day else anniversary


def _last_day_for_notice(end: date, months: int) -> date:
    """The months count from the day after the notice arrives (BGB §§ 187(1), 188)."""
    day = add_months(end, -months)
    while add_months(day + DAY, months) <= end:
        day += DAY
    return day
