"""What a file of readings says, whatever its format."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal

from contracts.metering.files.columns import Layout
from contracts.metering.files.units import Unit
from core.messages import Message, Refusal
from core.tables import AmbiguousNumber

MAX_READINGS = 50_000

_PLAIN_NUMBER = re.compile(r"[0-9]{1,20}(?:\.[0-9]{1,20})?(?:[eE][+-]?[01]?[0-9])?")


@dataclass(frozen=True, kw_only=True, slots=True)
class Found:
    place: Message
    meter: str
    day: date | None
    """None where the file does not say."""
    at: time | None = None
    value: Decimal
    unit: Unit | None
    """None where the file does not say, which means the meter's own."""
    peak_kw: Decimal | None = None
    is_stored: bool = False
    """A value that the meter keeps for an earlier cut-off date, and sends along."""


@dataclass(frozen=True, slots=True)
class Note:
    place: Message
    text: Message

    @property
    def message(self) -> Message:
        return Message("%(place)s: %(problem)s", place=self.place, problem=self.text)


@dataclass(kw_only=True)
class ReadingFile:
    format: str
    is_remote: bool = True
    found: list[Found] = field(default_factory=list)
    problems: list[Note] = field(default_factory=list)
    passed_over: list[Note] = field(default_factory=list)
    """What is no reading and no mistake: a meter that was not read, or another kind of device."""
    layout: Layout | None = None
    """Of a table whose columns can be chosen."""
    question: AmbiguousNumber | None = None

    def take_answer(self, readings: Iterator[Found], *, place: Message) -> None:
        """One meter's answer counts whole or not at all. `readings` may refuse while it is read."""
        try:
            found = list(readings)
        except Refusal as refusal:
            self.problems.append(Note(place, refusal.message))
            return
        self.found += found
        if not found:
            self.passed_over.append(Note(place, Message("This is no total of a heat or water meter.")))


def number_key(number: str) -> str:
    """A meter number without what varies between its writers: leading zeros, spaces, hyphens and case."""
    return re.sub(r"[\W_]", "", number).upper().lstrip("0")


def device_number(text: object) -> Decimal:
    """As programs write it: with a decimal point, and never in groups."""
    if not isinstance(text, str) or not _PLAIN_NUMBER.fullmatch(text.strip()):
        raise Refusal("“%(text)s” is not a reading.", text=str(text)[:40])
    return Decimal(f"{Decimal(text):f}")


def is_heat(medium: str) -> bool:
    """A device that does not name its medium is taken for a heat meter."""
    return not medium or ("heat" in medium.lower() and "cost" not in medium.lower())


def last_of_each_day(found: Iterable[Found], *, is_remote: bool) -> list[Found]:
    """A reading is the state at the end of its day. Two that people wrote for a day, without times, both stay."""
    kept: dict[object, Found] = {}
    for position, one in enumerate(found):
        key = (number_key(one.meter), one.day, one.unit and one.unit.is_volume) if is_remote or one.at else position
        if key not in kept or _lateness(one) >= _lateness(kept[key]):
            kept[key] = one
    return list(kept.values())


def _lateness(one: Found) -> tuple[bool, time]:
    return one.is_stored, one.at or time.min
