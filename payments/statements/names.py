"""Names as banks write them: in capitals, without umlauts, and in any order."""

import re
import unicodedata
from functools import lru_cache

_SPELLINGS = re.compile(r"(?<=[aou])e")
_WORD = re.compile(r"[^\W\d_]{2,}")
_FILLERS = frozenset(
    "ag co dr eg eheleute ev fam familie firma frau gbr gmbh herr herrn kg mbh oder ohg prof ug und van von weg".split()  # noqa: SIM905
)


def plain(text: str) -> str:
    """Müller, Mueller and MULLER come out the same."""
    text = text.casefold()
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    return _SPELLINGS.sub("", text)


@lru_cache(maxsize=1024)
def words(name: str) -> tuple[str, ...]:
    return tuple(word for word in _WORD.findall(plain(name)) if word not in _FILLERS)


def surname(name: str) -> str:
    """Of `Erika Muster` or `Muster, Erika`."""
    return "".join(words(name.partition(",")[0])[-1:])
