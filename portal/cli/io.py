"""Reading the files that a command names, and printing text and JSON."""

import codecs
import json
import sys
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


def print_text(text: str = "") -> None:
    """What the terminal's encoding lacks becomes a question mark."""
    print(text.encode(_encoding(), "replace").decode(_encoding()))


def print_json(data: object) -> None:
    print(json.dumps(data, default=_as_text, ensure_ascii=_encoding() != "utf-8", indent=2))


def _encoding() -> str:
    return codecs.lookup(sys.stdout.encoding or "utf-8").name


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no JSON form")
