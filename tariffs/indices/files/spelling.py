"""Periods, units and quality marks as files spell them."""

import re
from functools import lru_cache

from core.messages import Refusal
from core.parsing import YEARS, number_readings, parse_date
from core.tables import ExactNumber, fold
from tariffs.indices.periods import Frequency, IndexPeriod

# Still to come; unknown or secret; nil; too unreliable; not applicable.
MISSING_MARKS = frozenset({"", "...", "…", ".", "-", "–", "—", "−", "/", "x", "X"})
FLAGS = frozenset({"e", "p", "r", "s", "v", "()"})
PROVISIONAL_FLAGS = frozenset({"p", "s", "v"})

# A first month and a length: a month or a quarter of no particular year.
PartOfYear = tuple[int, Frequency]

_MONTH_NAMES = (
    "januar january jan jaenner",
    "februar february feb",
    "maerz march mar maer mrz marz",
    "april apr",
    "mai may",
    "juni june jun",
    "juli july jul",
    "august aug",
    "september sep sept",
    "oktober october okt oct",
    "november nov",
    "dezember december dez dec",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_PARTS: dict[str, PartOfYear] = {
    **{name: (month, Frequency.MONTH) for name, month in _MONTHS.items()},
    **{form.format(month): (month, Frequency.MONTH) for month in range(1, 13) for form in ("monat{:02}", "m{:02}")},
    **{
        form.format(number, roman=roman, th=th): (3 * number - 2, Frequency.QUARTER)
        for number, roman, th in ((1, "i", "st"), (2, "ii", "nd"), (3, "iii", "rd"), (4, "iv", "th"))
        for form in ("q{}", "{}q", "quart{}", "{}quartal", "quartal{}", "{roman}quartal", "quarter{}", "{}{th}quarter")
    },
}
_YEAR = re.compile(r"([0-9]{4})(?:[.,]00?)?")
_SCIENTIFIC_YEAR = re.compile(r"^([12])[.,]([0-9]{3})0*[Ee]\+0?3$")
_YEAR_FIRST = re.compile(r"(?P<year>[0-9]{4})(?:[-/ ]+|(?=[A-Za-z])|\.(?=[0-9]{2}))(?P<part>.{1,14})")
_YEAR_LAST = re.compile(r"(?P<part>.{1,14}?)[-/. ]+(?P<year>[0-9]{4})")
_EXCEL_MONTH = re.compile(r"(?P<month>[^\W\d]{3,9})\.?[- ](?P<year>[0-9]{2})")
_BASE = re.compile(r"(?<![0-9])((?:19|20|21)[0-9]{2}) ?= ?100(?![0-9])")
_PERCENT = re.compile(r"%|\b(prozent|per ?cent|CH[0-9]{4})\b", re.IGNORECASE)
_CHANGE = re.compile(
    r"\b(changes?|inflation ?s?rate|teuerungsrate|vorjahr\w*|vormonat)\b|ver(ä|ae)nderung|\bin ?\(?%", re.IGNORECASE
)
_FLAGGED = re.compile(r"(?P<number>.*[0-9]) ?(?P<flag>[eprsv]|\(\))|\((?P<uncertain>.*[0-9])\)")
_NOTE = re.compile(r"#|_{3}|`{3}|©|\(c\)|(quelle|source|stand|created|hinweis|note) ?:", re.IGNORECASE)


def read_year(text: str) -> int | None:
    match = _YEAR.fullmatch(_SCIENTIFIC_YEAR.sub(r"\1\2", text) if len(text) > 7 else text)
    return int(match[1]) if match and int(match[1]) in YEARS else None


@lru_cache(maxsize=1024)
def read_part(text: str) -> PartOfYear | None:
    """`März`, `MONAT03`, `2. Quartal` or `Q2`."""
    return _PARTS.get(fold(text)) if len(text) < 20 else None


def read_numbered_part(text: str, frequency: Frequency) -> PartOfYear | None:
    """The same, or a bare number where the place shows what it counts."""
    if re.fullmatch("[0-9]{1,2}", text):
        return ((int(text) - 1) * frequency + 1, frequency) if 1 <= int(text) <= 12 // frequency else None
    return read_part(text)


def read_period(text: str) -> IndexPeriod | None:
    """`2025`, `2025-Q2`, `07/2025`, `Juli 2025`, and what Excel turns a month into: `Jul 25` or `01.07.2025`."""
    if year := read_year(text):
        return IndexPeriod.of_year(year)
    text = re.sub("[‐‑–−]", "-", " ".join(text[:40].split()))
    for pattern in (_YEAR_FIRST, _YEAR_LAST):
        match = pattern.fullmatch(text)
        if (
            match
            and (year := read_year(match["year"]))
            and (part := read_numbered_part(match["part"], Frequency.MONTH))
        ):
            return IndexPeriod(year, *part)
    if (match := _EXCEL_MONTH.fullmatch(text)) and (month := _MONTHS.get(fold(match["month"]))):
        return IndexPeriod.of_month(int(match["year"]) + (1900 if match["year"] >= "70" else 2000), month)
    try:
        day = parse_date(text)
    except Refusal:
        return None
    return IndexPeriod.containing(day, Frequency.MONTH) if day.day == 1 else None


def read_base_year(text: str) -> int | None:
    return int(match[1]) if (match := _BASE.search(text)) else None


def names_a_change(label: str) -> bool:
    """A percent sign alone does not count here: heating oil is named for its sulphur content."""
    return bool(_CHANGE.search(label))


def names_a_rate(unit: str) -> bool:
    return bool(_PERCENT.search(unit)) or names_a_change(unit)


def split_flag(cell: str) -> tuple[str, str]:
    """`116,7 p` and `(116,7)` as the number and its quality mark."""
    match = None if isinstance(cell, ExactNumber) else _FLAGGED.fullmatch(cell)
    if not match:
        return cell, ""
    return (match["number"], match["flag"]) if match["flag"] else (match["uncertain"], "()")


def looks_like_a_value(cell: str) -> bool:
    return bool(cell) and (cell in MISSING_MARKS or bool(number_readings(split_flag(cell)[0])))


def is_note(cell: str) -> bool:
    """A comment, or a line of a footer."""
    return bool(_NOTE.match(cell))
