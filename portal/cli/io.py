"""Reading the files that a command names, and printing JSON."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

from core.messages import Refusal


def read_file(name: str, *, limit: int) -> bytes:
    """At most one byte more than `limit`, so that the reader can refuse a large file without loading it."""
    try:
        with Path(name).open("rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise Refusal("%(name)s cannot be read: %(cause)s.", name=name, cause=error.strerror) from error


def print_json(data: object) -> None:
    print(json.dumps(data, default=_as_text, ensure_ascii=False, indent=2))


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no JSON form")
