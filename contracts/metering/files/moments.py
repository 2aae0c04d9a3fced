"""The day and the hour of a reading, as people and devices write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

from core.messages import Refusal
from core.parsing import YEARS

Moment = tuple[date, time | None]

_HOME = ZoneInfo("Europe/Berlin")
_MAX_LENGTH = 50
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "januar january jan jänner",
            "februar february feb",
            "märz maerz march mär mrz mar",
            "april apr",
            "mai may",
            "juni june jun",
            "juli july jul",
            "august aug",
            "september sept sep",
            "oktober october okt oct",
            "november nov",
            "dezember december dez dec",
        ),
        1,
    )
    for name in names.split()
}
_TIME = re.compile(
    r"(?:T|,? {1,2})(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,][0-9]{1,9})?)?"
    r" ?(?P<half>[AP]M)?(?: ?Uhr)? ?(?P<zone>Z|UTC|[+-][01][0-9](?::?[0-5][0-9])?)?$",
    re.IGNORECASE,
)
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_DAYS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        r"(?P<year>20[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"(?P<day>[0-9]{{1,2}})\. ?(?P<month>[0-9]{{1,2}})\. ?{_YEAR}",
        rf"(?P<day>[0-9]{{1,2}})\.?[ -]?(?P<month>[^\W\d]{{3,9}})\.?[ -]{_YEAR}",
        r"(?P<month>[^\W\d]{3,9})\.? (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4})",
    )
]
# A spreadsheet's day number, from 2013 to 2036. Lower ones could be a date without its points, such as 40125.
_SERIAL = re.compile(r"(4(?:1[3-9]|[2-9][0-9])[0-9]{2})(?:[.,]([0-9]{1,15}))?")
_SERIAL_ZERO = date(1899, 12, 30)
_EITHER_WAY = re.compile(r"([0-9]{1,2})[/-]([0-9]{1,2})[/-]([0-9]{4}|(?<=/)[0-9]{2})(?![0-9])")


class MomentReader:
    """Give it the cells that were written alike, which show whether `01/02/2025` has the day or the month first."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        pairs = [(int(match[1]), int(match[2])) for cell in set(cells) if (match := _EITHER_WAY.match(cell))]
        orders = {first > 12 for first, second in pairs if (first > 12) != (second > 12)}
        self._is_day_first = orders.pop() if len(orders) == 1 else None

    def read(self, cell: str) -> Moment:
        """A time with a zone is taken to German time."""
        text = " ".join(cell[:_MAX_LENGTH].split())
        if serial := _SERIAL.fullmatch(text):
            minutes = int(Fraction(f"0.{serial[2] or 0}") * 24 * 60)
            return _SERIAL_ZERO + timedelta(int(serial[1])), time(*divmod(minutes, 60)) if serial[2] else None
        clock = _TIME.search(text)
        try:
            day = self._day(text[: clock.start()] if clock else text)
            if day.year in YEARS:
                return _at(day, clock) if clock else (day, None)
        except (ValueError, KeyError):
            pass
        raise Refusal("“%(text)s” is not a date. Write it like 31.12.2026 or 2026-12-31.", text=cell[:40])

    def _day(self, text: str) -> date:
        if either := _EITHER_WAY.fullmatch(text):
            first, second = int(either[1]), int(either[2])
            is_day_first = first > 12 if first == second or max(first, second) > 12 else self._is_day_first
            if is_day_first is None:
                raise Refusal(
                    "In “%(text)s”, the day or the month may come first. Write it like 31.12.2026.", text=text
                )
            return _date(either[3], second, first) if is_day_first else _date(either[3], first, second)
        for pattern in _DAYS:
            if match := pattern.fullmatch(text):
                month = int(match["month"]) if match["month"].isdigit() else _MONTHS[match["month"].lower()]
                return _date(match["year"], month, int(match["day"]))
        raise ValueError(text)


def moment_if_any(text: object) -> Moment | None:
    """A device that has no date writes a placeholder, such as 2000-01-01 or a year 1111."""
    try:
        moment = MomentReader().read(text) if isinstance(text, str) else None
    except Refusal:
        if _EITHER_WAY.match(str(text)):
            raise
        return None
    return moment if moment and moment[0].year > 2000 else None


def _date(year: str, month: int, day: int) -> date:
    return date(int(year) + (2000 if len(year) == 2 else 0), month, day)


def _at(day: date, clock: re.Match[str]) -> Moment:
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), int(clock["second"] or 0)
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].upper() == "PM" else 0)
    at = time.max if (hour, minute, second) == (24, 0, 0) else time(hour, minute, second)
    if not (zone := clock["zone"]):
        return day, at
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if zone.startswith("-") else 1)
    local = datetime.combine(day, at, timezone(offset)).astimezone(_HOME)
    return local.date(), local.time()
