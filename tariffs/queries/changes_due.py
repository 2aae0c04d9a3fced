"""The clauses that fall due without an approved decision, and what each is waiting for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import takewhile

from core.messages import Message, Refusal
from tariffs import clauses
from tariffs.clauses import wording
from tariffs.clauses.undecided import Undecided, undecided_in
from tariffs.models import PriceChange, SheetVersion, Tariff
from tariffs.models.changes import UNDECIDED
from tariffs.queries.changes import calculate
from tariffs.queries.sheets import versions_in_force

LEAD = timedelta(days=92)
"""How long before its day a change is drafted, at most."""


def undecided_clauses(tariff_ids: Iterable[int]) -> dict[int, list[Undecided]]:
    """For each tariff, earliest first, future days included. One query."""
    found = versions_in_force(tariff_ids).items()
    return {tariff: undecided_in([version.sheet for version in versions]) for tariff, versions in found}


@dataclass(frozen=True, kw_only=True)
class Due:
    """A day on which clauses of a tariff are due, with what the index values give so far."""

    tariff: Tariff
    day: date
    base: SheetVersion
    working: clauses.PriceChange | None = None
    problem: Message | None = None

    @property
    def waits_for(self) -> list[Message]:
        waiting = map(wording.waiting_for, self.working.waiting if self.working else ())
        return [self.problem] if self.problem else list(waiting)


def due_days(tariffs: Sequence[Tariff], *, today: date) -> Iterator[Due]:
    """Each tariff's past days and those within `LEAD`, earliest first."""
    in_force = versions_in_force(tariff.pk for tariff in tariffs)
    for tariff in tariffs:
        versions = in_force[tariff.pk]
        days = sorted({one.start for one in undecided_in([version.sheet for version in versions])})
        for day in takewhile(lambda day: day <= today + LEAD, days):
            base = [version for version in versions if version.valid_from <= day][-1]
            try:
                due = Due(tariff=tariff, day=day, base=base, working=calculate(base, on=day, plan=clauses.Plan()))
            except Refusal as refusal:
                due = Due(tariff=tariff, day=day, base=base, problem=refusal.message)
            yield due


def outstanding(*, today: date) -> list[Due]:
    """The due days that need something other than a decision: index values, or a draft."""
    undecided = PriceChange.objects.filter(UNDECIDED)
    drafted = {(one.tariff_id, one.valid_from) for one in undecided if one.deals_with_due_clauses}
    days = due_days(list(Tariff.objects.select_related("network")), today=today)
    return [due for due in days if due.waits_for or (due.tariff.pk, due.day) not in drafted]
