"""Numbers, dates and text as people type and save them."""

import codecs
import re
from datetime import date
from decimal import Decimal
from typing import Literal

from core.messages import Refusal

DecimalMark = Literal[",", "."]

MAX_DIGITS = 30
YEARS = range(1900, 2200)

_GROUPING_SPACE = re.compile(r"(?<=[0-9])[ \u00a0\u202f\u2009'’](?=[0-9]{3}(?![0-9]))")
_NUMBER: dict[DecimalMark, re.Pattern[str]] = {
    ",": re.compile(r"[+-]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]+)?|,[0-9]+)"),
    ".": re.compile(r"[+-]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]+)?|\.[0-9]+)"),
}
_YEAR_FIRST = re.compile(r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})(?:[ T]00:00(?::00)?)?")
_DAY_FIRST = re.compile(r"(?P<day>[0-9]{1,2})\. ?(?P<month>[0-9]{1,2})\. ?(?P<year>[0-9]{4})(?: 00:00(?::00)?)?")
_UMLAUTS = "äöüÄÖÜß"
_ACCENT_IN_UTF_8 = re.compile(rb"\xc3[\x80-\xbf]")
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_SAMPLE_BYTES = 1_000_000
_INSIDE_A_WORD = re.compile(rb"(?<=[A-Za-z])[\x80-\xff]{1,2}(?=[a-z])")
_FOREIGN_WORD = re.compile(rf"[^\x00-\x7f\xa0{_UMLAUTS}·…–—„“”]{{4}}")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def number_readings(text: str) -> dict[DecimalMark, Decimal]:
    """What the text means under each decimal mark that it can be read with."""
    cleaned = _GROUPING_SPACE.sub("", text.strip().replace("−", "-"))
    if sum(map(str.isdigit, cleaned)) > MAX_DIGITS:
        return {}
    return {
        mark: Decimal(cleaned.replace("." if mark == "," else ",", "").replace(",", "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(cleaned)
    }


def parse_number(text: str, *, mark: DecimalMark | None = None) -> Decimal:
    """Read `1.234,5` or `1234.5`.

    `1.234` and `1,234` can be read both ways. They are taken only if `mark` says which sign is the decimal one,
    and then only with that sign or, for the comma, as German thousands: nobody here writes `1,234` for 1234.
    """
    readings = number_readings(text)
    if not readings:
        raise Refusal("“%(text)s” is not a number.", text=text[:40])
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if mark == "," or (mark == "." and "." in text):
        return readings[mark]
    small, large = sorted(readings.values(), key=abs)
    raise Refusal(
        "“%(text)s” can be read in two ways. Write %(large)s, or %(small)s if you mean the decimal fraction.",
        text=text.strip(),
        large=f"{large:f}",
        small=f"{small:f}0".replace(".", "," if "," in text else "."),
    )


def parse_date(text: str) -> date:
    """Read `2026-12-31` or `31.12.2026`."""
    match = _YEAR_FIRST.fullmatch(text.strip()) or _DAY_FIRST.fullmatch(text.strip())
    if match and int(match["year"]) in YEARS:
        try:
            return date(int(match["year"]), int(match["month"]), int(match["day"]))
        except ValueError:
            pass
    raise Refusal("“%(text)s” is not a date. Write it like 31.12.2026 or 2026-12-31.", text=text[:40])


def decode_text(data: bytes) -> str:
    """A file's text: by its byte-order mark, else UTF-16 or UTF-8 if it fits, else a German code page."""
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    text: str | None
    try:
        text = data.decode(encodings[0] if encodings else "utf-8")
    except UnicodeDecodeError:
        text = None if encodings else _decode_legacy(data)
    if text is None or "\0" in text:
        raise Refusal("The file is not text in a known encoding. Save it as UTF-8.")
    return text


def _decode_legacy(data: bytes) -> str | None:
    """Windows' code page, or that of Excel's "CSV (MS-DOS)" or "CSV (Macintosh)" if it yields more umlauts.

    None for another alphabet, or for UTF-8 mixed with something else: reading on would garble names.
    """
    if _ACCENT_IN_UTF_8.search(data):
        return None
    # Only inside a word: Windows' quotation marks and euro sign are umlauts in the other code pages.
    inside_words = b"".join(_INSIDE_A_WORD.findall(data[:_SAMPLE_BYTES]))
    encoding = max(_CODE_PAGES, key=lambda name: sum(map(inside_words.count, "äöü".encode(name))))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return None
    return None if _FOREIGN_WORD.search(text) else text
