"""Search that finds Müller as Müller, Mueller or MULLER, without needing ICU or an extension in PostgreSQL."""

import unicodedata

from django.db import models
from django.db.models import Func, Q, Value
from django.db.models.functions import Concat, Lower, Replace

_ACCENTED = "".join(
    letter for letter in map(chr, range(0xC0, 0x180)) if unicodedata.normalize("NFD", letter)[0].isascii()
)
_PLAIN = "".join(unicodedata.normalize("NFD", letter)[0] for letter in _ACCENTED)
_SPELLINGS = (("ß", "ss"), ("ae", "a"), ("oe", "o"), ("ue", "u"))

MAX_WORDS = 8


def _folded(text: Func | Value) -> Func:
    folded: Func = Lower(
        Func(text, Value(_ACCENTED), Value(_PLAIN), function="translate", output_field=models.TextField())
    )
    for spelling, plain in _SPELLINGS:
        folded = Replace(folded, Value(spelling), Value(plain), output_field=models.TextField())
    return folded


def search_column(*fields: str) -> models.GeneratedField:
    """The fields' text, folded by PostgreSQL whenever a row is written. Name the column `search_text`."""
    parts = [part for field in fields for part in (field, Value(" "))]
    joined = Concat(*parts, output_field=models.TextField())
    return models.GeneratedField(expression=_folded(joined), output_field=models.TextField(), db_persist=True)


def matching(text: str, *columns: str) -> Q:
    """Every word occurs in at least one of the search columns."""
    query = Q()
    for word in unicodedata.normalize("NFC", text.replace("\0", "")).split()[:MAX_WORDS]:
        query &= Q(*((f"{column}__contains", _folded(Value(word))) for column in columns), _connector=Q.OR)
    return query
