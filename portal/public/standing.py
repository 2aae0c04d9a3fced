"""Whether a version's prices are past, current or to come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from core.messages import Message
from tariffs.queries.timeline import Stage


@dataclass(frozen=True, kw_only=True)
class Standing:
    stage: Stage
    end: date | None
    """The last day of its heat prices."""
    today: date

    @property
    def is_coming(self) -> bool:
        return self.stage.effect.applies and (self.stage.effect.is_held or self.today < self.stage.start)

    @property
    def is_current(self) -> bool:
        return self.stage.effect.applies and not self.is_coming and self.today <= (self.end or date.max)

    @property
    def day(self) -> date:
        """The day whose VAT rates its gross prices bear."""
        return self.today if self.is_current else self.stage.start

    @property
    def validity(self) -> Message:
        start = self.stage.start
        if not self.stage.effect.applies:
            return Message("from %(day)s, replaced by a later version", day=start)
        if self.stage.effect.is_held:
            return Message("from %(day)s, but not before the day after its public announcement", day=start)
        if self.end and self.end >= start:
            return Message("from %(start)s to %(end)s", start=start, end=self.end)
        return Message("from %(day)s", day=start)


def standings(stages: Sequence[Stage], *, today: date) -> list[Standing]:
    """For a tariff's timeline. Until a version is announced, the public sees the one before it as running on."""
    found = []
    for stage in stages:
        waits = any(one.effect.is_held and one.start == stage.effect.next_start for one in stages)
        ends = filter(None, [stage.effect.end, None if stage.effect.is_held else stage.effect.sheet.heat_end])
        end = min(ends, default=None)
        found.append(Standing(stage=stage, end=None if waits and end == stage.effect.end else end, today=today))
    return found
