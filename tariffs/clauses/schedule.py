"""When clauses are due."""

from datetime import date

from core.periods import DAY, add_months
from tariffs.pricing.clause import Clause
from tariffs.pricing.sheet import Component, Sheet


def running_components(sheet: Sheet, clause: Clause, on: date) -> list[Component]:
    """The clause's components that have not ended by that day."""
    return [component for component in sheet.components_under(clause) if (component.valid_to or on) >= on]


def is_due(sheet: Sheet, clause: Clause, on: date) -> bool:
    """A day that was passed over does not keep a later one from being due."""
    in_rhythm = on.day == 1 and on.month in clause.months
    return in_rhythm and on >= _first_open_day(sheet, clause) and bool(running_components(sheet, clause, on))


def due_clauses(sheet: Sheet, on: date) -> list[Clause]:
    return [clause for clause in sheet.clauses if is_due(sheet, clause, on)]


def next_due(sheet: Sheet, clause: Clause, *, not_before: date = date.min) -> date | None:
    """The first due day that has not been dealt with. It may lie in the past."""
    month = max(_first_open_day(sheet, clause), not_before).replace(day=1)
    days = (add_months(month, step) for step in range(13))
    return next((day for day in days if day >= not_before and is_due(sheet, clause, day)), None)


def next_due_day(sheet: Sheet, *, not_before: date = date.min) -> date | None:
    """The earliest `next_due` of all the sheet's clauses."""
    return min(filter(None, (next_due(sheet, one, not_before=not_before) for one in sheet.clauses)), default=None)


def _first_open_day(sheet: Sheet, clause: Clause) -> date:
    awaited = [component.awaited_from for component in sheet.components_under(clause) if component.awaited_from]
    return max(clause.last_applied + DAY, (clause.last_checked or date.min) + DAY, min([sheet.valid_from, *awaited]))
