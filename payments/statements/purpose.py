"""The references that German banks write into the purpose, and how they say that a debit came back."""

import re
import unicodedata
from decimal import Decimal

from core.parsing import number_readings
from core.tables import fold
from core.values import replace
from payments.statements.statement import MAX_AMOUNT, Transaction, account_number

RETURN_CODES = ("108", "109", "159", "160", "181", "184")
"""Business transaction codes: a returned debit, a returned transfer and a refunded debit, each of two kinds."""
NUMBERED_REASONS = {
    **{"901": "AC01", "902": "AC04", "903": "AC06", "904": "AG01", "905": "AG02", "906": "AM04", "907": "AM05"},
    **{"908": "BE04", "909": "MD01", "910": "MD02", "911": "FF01", "912": "MD06", "913": "MD07", "914": "MS03"},
    **{"915": "RC01", "916": "TM01", "917": "RR04", "918": "SL01", "919": "FOCR", "928": "BE05", "930": "AC13"},
    **{"931": "FF05", "932": "DNOR", "933": "CNOR", "938": "ED05"},
}
"""A return's Textschlüsselergänzung. 914 also stands for MS02, and 917 for RR01 to RR03, with the same consequences."""

_LONGEST_TEXT = 1000
_LONGEST_NAME = 140
_LONGEST_ID = 70
_KEYS = "EREF|KREF|MREF|CRED|DEBT|COAM|OAMT|SVWZ|ABWA|ABWE|PURP|IBAN|MDAT|SQTP|ORCR|ORMR|DDAT|BREF|RREF"
_SEPA_KEY = re.compile(rf"({_KEYS})\+")
_APPENDED_KEY = re.compile(r"(?<![A-Z])(EREF|MREF|CRED|IBAN|BIC|OAMT|COAM): ?(\S*)")
_NO_REFERENCE = ("NOTPROVIDED", "NONREF", "NOT PROVIDED", "KREF+")
_RETURN_WORDS = ("ruecklastschrift", "rueckbelastung", "retoure", "rueckueberweisung", "storno")
_REASON_CODE = re.compile(r"\b(?:(?:AC|AG|AM|BE|ED|FF|MD|MS|RC|RR|SL|TM)[01][0-9]|[CD]NOR|FOCR)\b")
_REASON_WORDS = {
    "AC01": ("ibanfehlerhaft", "kontonummerfehlerhaft"),
    "AC04": ("kontoaufgeloest", "kontoerloschen"),
    "AC06": ("kontogesperrt",),
    "AC13": ("zahleristverbraucher",),
    "AG01": ("zahlungsartfuer",),
    "AG02": ("tacodedateiformat",),
    "AM04": ("mangelsdeckung", "deckungungenuegend"),
    "AM05": ("doppeleinreichung",),
    "BE04": ("adressangabenunvollstaendig",),
    "BE05": ("glaeubigeridungueltig",),
    "ED05": ("verrechnungsfehler",),
    "FF01": ("dateiformatungueltig",),
    "MD01": ("keingueltigesmandat", "keinmandat"),
    "MD02": ("mandatsdatenfehlerhaft",),
    "MD06": ("widerspruch",),
    "MD07": ("verstorben",),
    "RC01": ("bicungueltig",),
    "RR04": ("aufsichtsrechtlich", "kontoidzahlerfehlt", "nameadressezahlerfehlt", "nameadresseempffehlt"),
    "SL01": ("spezservice",),
    "TM01": ("cutoffzeit",),
    "MS03": ("sonstigegruende", "nichtspezifiziert"),
}
"""Among them the words that Die Deutsche Kreditwirtschaft proposes to its banks (DFÜ-Abkommen, Anlage 3)."""


def completed(raw: Transaction) -> Transaction:
    """Tidied, and with what the purpose holds moved to where the format had nothing."""
    text, keyed = _split(_tidy(raw.text, _LONGEST_TEXT))
    is_return = raw.is_return or any(word in fold(raw.posting_text) for word in _RETURN_WORDS)
    return replace(
        raw,
        name=_tidy(raw.name, _LONGEST_NAME),
        iban=account_number(_tidy(raw.iban or keyed.get("IBAN", ""), _LONGEST_ID)),
        text=text,
        posting_text=_tidy(raw.posting_text, _LONGEST_NAME),
        end_to_end_id=_reference(raw.end_to_end_id) or _reference(keyed.get("EREF", "")),
        mandate_id=_reference(raw.mandate_id) or _reference(keyed.get("MREF", "")),
        batch_id=_reference(keyed.get("KREF", "")) or _reference(raw.batch_id),
        bank_reference=_reference(raw.bank_reference),
        is_return=is_return,
        return_reason=(raw.return_reason[:4].upper() or reason_in(text)) if is_return else "",
        original_amount=(raw.original_amount or stated_amount(keyed.get("OAMT", ""))) if is_return else None,
    )


def stated_amount(text: str) -> Decimal | None:
    """A figure beside the booked amount. Nothing is booked on it alone, so a doubtful one is left out."""
    readings = {abs(number) for number in number_readings(text.removesuffix("EUR").strip().rstrip(",")).values()}
    amount = readings.pop() if len(readings) == 1 else None
    return amount if amount and amount < MAX_AMOUNT else None


def _split(text: str) -> tuple[str, dict[str, str]]:
    leading, *rest = _SEPA_KEY.split(text)
    keyed = {key: value.strip() for key, value in zip(rest[::2], rest[1::2], strict=True)}
    text = f"{leading} {keyed.get('SVWZ', '')}"
    return " ".join(_APPENDED_KEY.sub("", text).split()), dict(_APPENDED_KEY.findall(text)) | keyed


def reason_in(text: str) -> str:
    if code := _REASON_CODE.search(text):
        return code[0]
    folded = fold(text)
    return next((code for code, words in _REASON_WORDS.items() if any(word in folded for word in words)), "")


def _reference(text: str) -> str:
    text = _tidy(text, _LONGEST_ID)
    return "" if text.upper() in _NO_REFERENCE else text


def _tidy(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return unicodedata.normalize("NFC", text if text.isprintable() else "".join(filter(str.isprintable, text)))[
        :longest
    ]
