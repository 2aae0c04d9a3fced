"""The numbers in a payment's purpose, however they were typed."""

import re
from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

MAX_PIECES = 4
"""Into which spaces and punctuation may have cut one number."""


class Kind(Enum):
    BILL = "bill"
    CUSTOMER = "customer"
    CONTRACT = "contract"
    PLAN = "plan"
    MANDATE = "mandate"


class Mention(NamedTuple):
    key: str
    label: Kind | None
    """What the word before it says it is."""
    has_clear_form: bool

    def is_clear(self, kind: Kind) -> bool:
        """A bare number may as well be a postcode, or somebody else's number."""
        return self.has_clear_form or self.label is kind


_NO_NUMBERS = re.compile(
    r"(?<![0-9.])[0-3]?[0-9]\.[01]?[0-9]\.(?:20)?[0-9]{2}(?![0-9])|20[0-9]{2}-[01][0-9]-[0-3][0-9](?![0-9])"
    r"|(?<![0-9])[0-9][0-9.]*,[0-9]{2}(?![0-9])"
)
_LETTER_FOR_ZERO = re.compile(r"(?<=[0-9])O+(?=[0-9]|\b)|(?<=[0-9][-/ ])O+(?=[0-9])")
_PIECE = re.compile(r"[A-Z]+|[0-9]+")
_BREAK = re.compile(r"[,;x]")
_NUMBER_WORD = r"(?:NR|NUMMER|NO)"
_LABELS = {
    Kind.BILL: re.compile(rf"(?:RE|RG|RECH|RECHN|RNR|[A-Z]*RECHNUNG(?:S|EN)?){_NUMBER_WORD}?"),
    Kind.CUSTOMER: re.compile(rf"(?:K|KD|KDN|KUNDE|KUNDEN|KUNDENKONTO|DEBITOR){_NUMBER_WORD}?"),
    Kind.CONTRACT: re.compile(rf"(?:VERTR|VTR|[A-Z]*VERTRAGS?|VERTRAGSKONTO){_NUMBER_WORD}?|V{_NUMBER_WORD}"),
}
_BILL = re.compile(r"(?<![0-9])(20[0-9]{2})([-/._ ]{0,3})([0-9]{1,7})(?![0-9])")
_PLAN = re.compile(r"(?<![A-Z])AP[-/._ ]{0,3}([0-9]{1,9})(?![0-9])")
_SERIAL_DIGITS = 5
_SHORTEST_BARE = 4


def number_key(number: str) -> str:
    """A customer's, contract's or mandate's number without case, punctuation and leading zeros."""
    return "".join(_PIECE.findall(number.upper())).lstrip("0")


def bill_key(year: int, serial: int) -> str:
    return f"{year}-{serial}"


def plan_key(serial: int) -> str:
    return f"AP-{serial}"


def mentions(text: str) -> list[Mention]:
    """Everything that could be one of the utility's numbers, in the order of the text within each kind."""
    text = _NO_NUMBERS.sub(" x ", text.upper())
    text = _LETTER_FOR_ZERO.sub(lambda letters: "0" * len(letters[0]), text)
    plans = [Mention(plan_key(int(found[1])), None, len(found[1]) > 3) for found in _PLAN.finditer(text)]
    return list(dict.fromkeys([*_bills(text), *plans, *_numbers(text)]))


def _bills(text: str) -> Iterator[Mention]:
    position = 0
    while found := _BILL.search(text, position):
        # "2025 2026-00017": what looked like a serial may be the year of the next.
        position = found.end(1)
        year, separator, serial = found.groups()
        is_labelled = _label(*_PIECE.findall(text[max(0, found.start() - 40) : found.start()])[-2:]) is Kind.BILL
        may_be_month = len(serial) <= 2 and int(serial) <= 12
        if not re.fullmatch("20[0-9]{2}", serial) and (is_labelled or not may_be_month):
            is_clear = (len(serial) == _SERIAL_DIGITS and bool(separator)) or (is_labelled and not may_be_month)
            yield Mention(bill_key(int(year), int(serial)), None, is_clear)


def _numbers(text: str) -> Iterator[Mention]:
    text = _BILL.sub(lambda found: " x " if found[2] == "-" and len(found[3]) >= _SERIAL_DIGITS else found[0], text)
    for phrase in _BREAK.split(text):
        pieces = _PIECE.findall(phrase)
        for start in range(len(pieces)):
            label = _label(*pieces[max(0, start - 2) : start])
            for end in range(start + 1, min(start + MAX_PIECES, len(pieces)) + 1):
                key = "".join(pieces[start:end]).lstrip("0")
                is_long = len(key) >= _SHORTEST_BARE
                if not key or key.isalpha() or not (is_long or label):
                    continue
                yield Mention(key, label, is_long and not key.isdecimal())
                # People leave out the letter before the numbers that Vorlauf gives to contracts.
                if key.isdecimal() and label in (None, Kind.CONTRACT):
                    yield Mention(f"V{key}", label, False)


@lru_cache(maxsize=1024)
def _label(*before: str) -> Kind | None:
    """What the last of two words, or both together, say the number is."""
    for word in ("".join(before[-1:]), "".join(before)):
        for kind, label in _LABELS.items():
            if label.fullmatch(word):
                return kind
    return None
