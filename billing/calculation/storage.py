"""A bill's parts as JSON documents, and the hash that shows whether they are still as they were issued."""

import hashlib
from functools import cache
from typing import Any, TypeVar

import orjson
from pydantic import TypeAdapter

Value = TypeVar("Value")


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def to_document(value: Any, kind: Any = None) -> Any:
    """Defaults are left out, so a default never changes once bills have been issued."""
    kind = kind or type(value)
    return _adapter(kind).dump_python(value, mode="json", exclude_defaults=True)


def from_document(kind: type[Value], document: Any) -> Value:
    value: Value = _adapter(kind).validate_python(document)  # type: ignore[arg-type]
    return value


def sha256_of(document: Any) -> str:
    return hashlib.sha256(orjson.dumps(document, default=str, option=orjson.OPT_SORT_KEYS)).hexdigest()
