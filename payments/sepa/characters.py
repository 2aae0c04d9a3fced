"""Texts in the characters that every SEPA bank must take."""

import re
import unicodedata

from anyascii import anyascii

FORBIDDEN = re.compile(r"[^A-Za-z0-9/?:().,'+ -]")

_GERMAN = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ẞ": "SS"})
_SIGNS = str.maketrans({"&": "+", '"': "'", "`": "'", "_": "-", ";": ",", "[": "(", "]": ")", "@": "(at)"})
_UMLAUT_AMONG_CAPITALS = re.compile(r"[ÄÖÜ](?=[A-Z])|(?<=[A-Z])[ÄÖÜ]")


def bank_text(text: str, *, limit: int, fallback: str = "") -> str:
    """Transliterated and cut. The fallback stands in if no letter or digit is left."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        text = _UMLAUT_AMONG_CAPITALS.sub(lambda found: found[0].translate(_GERMAN).upper(), text)
        text = anyascii(text.translate(_GERMAN))
    plain = " ".join(FORBIDDEN.sub(" ", text.translate(_SIGNS)).split())[:limit].strip()
    return plain if any(map(str.isalnum, plain)) else fallback
