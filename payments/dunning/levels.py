"""Which reminder is due for the arrears of one contract."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal


@dataclass(frozen=True, kw_only=True)
class Level:
    position: int
    name: str
    days: int
    """After the due date for the first level, and after the previous reminder's deadline for the others."""
    text: str = ""
    charges_fee: bool = False
    charges_interest: bool = False
    threatens: bool = False


@dataclass(frozen=True)
class Reminded:
    position: int
    deadline: date | None
    """None while the reminder has not gone out."""


@dataclass(frozen=True, kw_only=True)
class Overdue:
    open: Decimal
    due: date
    is_principal: bool = True
    reminded: Reminded | None = None
    """Its latest reminder."""


def level_due(items: Sequence[Overdue], levels: Sequence[Level], *, minimum: Decimal, today: date) -> Level | None:
    """The principal that has come furthest sets the level. The last level is repeated only for a new debt.

    Costs and interest that are left on their own get the first level, once.
    """
    if not items or not levels or sum(item.open for item in items) < minimum:
        return None

    def has_waited(since: date | None, level: Level) -> bool:
        return since is not None and since + timedelta(days=level.days) <= today

    principals = [item for item in items if item.is_principal]
    leading = principals or items
    earlier = [item.reminded for item in leading if item.reminded]
    has_new = any(not item.reminded and has_waited(item.due, levels[0]) for item in leading)
    if not earlier or not principals:
        return levels[0] if has_new else None
    reached = max(one.position for one in earlier)
    level = next((level for level in levels if level.position > reached), levels[-1] if has_new else None)
    return level if level and all(has_waited(one.deadline, level) for one in earlier) else None
