"""Search that finds Müller as Müller, Mueller or MULLER, without needing ICU or an extension in PostgreSQL."""

import unicodedata
from collections.abc import Sequence
from typing import Any, TypeVar

from django.db import models
from django.db.models import Func, Q, QuerySet, Value
from django.db.models.functions import Concat, Lower, Replace

_ACCENTED = "".join(
    letter for letter in map(chr, range(0xC0, 0x180)) if unicodedata.normalize("NFD", letter)[0].isascii()
)
_PLAIN = "".join(unicodedata.normalize("NFD", letter)[0] for letter in _ACCENTED)
# `translate` goes through its list for each character. These stay as they are, and end that search early.
_FREQUENT = " enirstadhulcgmobwfkzpv0123456789.-@"
_SPELLINGS = (("ß", "ss"), ("ae", "a"), ("oe", "o"), ("ue", "u"))

MAX_WORDS = 8
_FEW = 500

Rows = TypeVar("Rows", bound=QuerySet[Any])


def _folded(text: Func | Value) -> Func:
    letters = Value(_FREQUENT + _ACCENTED), Value(_FREQUENT + _PLAIN)
    folded: Func = Lower(Func(text, *letters, function="translate", output_field=models.TextField()))
    for spelling, plain in _SPELLINGS:
        folded = Replace(folded, Value(spelling), Value(plain), output_field=models.TextField())
    return folded


def search_column(*fields: str) -> models.GeneratedField:
    """The fields' text, folded by PostgreSQL whenever a row is written. Name the column `search_text`."""
    parts = [part for field in fields for part in (field, Value(" "))]
    joined = Concat(*parts, output_field=models.TextField())
    return models.GeneratedField(expression=_folded(joined), output_field=models.TextField(), db_persist=True)


def matching(text: str, *columns: str) -> Q:
    """Every word occurs in at least one of the search columns. Across tables, `found` is quicker."""
    query = Q()
    for word in _words(text):
        query &= Q(*((f"{column}__contains", _folded(Value(word))) for column in columns), _connector=Q.OR)
    return query


def found(rows: Rows, text: str, *columns: str) -> Rows:
    """Those that are `matching`, looked up now, so that counting and listing them does not search again.

    Each column is asked apart, since PostgreSQL would join all tables in full for an OR across them. The longest word
    comes first, and the others are looked for only in what it found, in one go if that is little.
    """
    left, is_few = rows, False
    for word in sorted(_words(text), key=len, reverse=True):
        ways = [matching(word, *columns)] if is_few else [matching(word, column) for column in columns]
        keys = _keys(left, ways)
        left, is_few = rows.filter(pk__among=keys), len(keys) <= _FEW
    return left


def any_of(rows: QuerySet[Any], *conditions: Q) -> Q:
    """For the rows that meet a condition now."""
    return Q(pk__among=_keys(rows, conditions))


def _keys(rows: QuerySet[Any], conditions: Sequence[Q]) -> set[int]:
    first, *others = (rows.filter(one).order_by().values_list("pk", flat=True) for one in conditions)
    return set(first.union(*others, all=True))


def _words(text: str) -> list[str]:
    return unicodedata.normalize("NFC", text.replace("\0", "")).split()[:MAX_WORDS]
