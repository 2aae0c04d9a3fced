"""Entering readings one after another, each judged by those before it."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from contracts.metering.meters import MeterRecord, Read
from contracts.metering.plausibility import LASTING, Cause, Doubt, Setting, examine, impossibility
from core.messages import Message


@dataclass(frozen=True, kw_only=True, slots=True)
class Entry:
    """`value` is what the meter shows, in its own unit."""

    meter_id: int
    day: date
    value: Decimal
    peak_kw: Decimal | None = None


class Result(StrEnum):
    ACCEPTED = "accepted"
    DOUBTFUL = "doubtful"
    KNOWN = "known"
    REFUSED = "refused"


@dataclass(kw_only=True, slots=True)
class Logged:
    """A reading that is stored, or about to be."""

    id: int | None = None
    day: date
    value: Decimal
    peak_kw: Decimal | None = None
    turns: int = 0
    is_accepted: bool = False
    is_rejected: bool = False
    is_remote: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class Outcome:
    entry: Entry
    result: Result
    message: Message | None = None
    """Why it is doubtful or refused."""
    cause: Cause | None = None
    logged: Logged | None = None

    @property
    def reading_id(self) -> int | None:
        """Of the new reading, or of the one that was there already."""
        return self.logged.id if self.logged else None


class Logbook:
    """One meter, with those of its readings that bear on the days to be entered."""

    def __init__(self, meter: MeterRecord, readings: Iterable[Logged] = (), *, setting: Setting) -> None:
        self.meter, self._setting = meter, setting
        self._accepted = [meter.start]
        self._by_day: dict[date, list[Logged]] = defaultdict(list)
        for reading in readings:
            self._keep(reading)

    def enter(self, entry: Entry, *, today: date, is_remote: bool = False, despite_rejection: bool = False) -> Outcome:
        if problem := impossibility(self.meter, entry.day, entry.value, peak_kw=entry.peak_kw, today=today):
            return Outcome(entry=entry, result=Result.REFUSED, message=problem)
        for known in sorted(self._by_day[entry.day], key=lambda reading: reading.is_rejected):
            is_same = known.value == entry.value and entry.peak_kw in (None, known.peak_kw)
            if is_same and not (known.is_rejected and despite_rejection):
                return Outcome(entry=entry, result=Result.KNOWN, logged=known)
        standing = self._standing(entry.day)
        if standing and standing.is_remote and is_remote and self._is_another_hour(entry):
            return Outcome(entry=entry, result=Result.KNOWN, logged=standing)
        return self.judge(entry, is_remote=is_remote)

    def judge(self, entry: Entry, *, is_remote: bool = False) -> Outcome:
        turns, doubt = self.examine(entry)
        if standing := self._standing(entry.day):
            doubt = Doubt(Cause.SECOND_VALUE, _second_value(standing, entry))
        logged = Logged(
            day=entry.day,
            value=entry.value,
            peak_kw=entry.peak_kw,
            turns=turns,
            is_accepted=not doubt,
            is_remote=is_remote,
        )
        self._keep(logged)
        if doubt:
            return Outcome(entry=entry, result=Result.DOUBTFUL, message=doubt.message, cause=doubt.cause, logged=logged)
        return Outcome(entry=entry, result=Result.ACCEPTED, logged=logged)

    def examine(self, entry: Entry) -> tuple[int, Doubt | None]:
        """As if the day had no other reading."""
        return examine(self.meter, self._accepted, entry.day, entry.value, peak_kw=entry.peak_kw, setting=self._setting)

    def _is_another_hour(self, entry: Entry) -> bool:
        """A radio meter sends many states a day, all of them true."""
        _, doubt = self.examine(entry)
        return doubt is None or doubt.cause in LASTING

    def _standing(self, day: date) -> Logged | None:
        return next((reading for reading in self._by_day[day] if reading.is_accepted), None)

    def _keep(self, reading: Logged) -> None:
        self._by_day[reading.day].append(reading)
        if reading.is_accepted:
            insort(self._accepted, Read(reading.day, reading.value + reading.turns * 10**self.meter.digits))


def _second_value(standing: Logged, entry: Entry) -> Message:
    if standing.value == entry.value:
        return Message("This day already has the same reading, but not with this peak.")
    return Message("This day already has the reading %(value)s.", value=standing.value)
