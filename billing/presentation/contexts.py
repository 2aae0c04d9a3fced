"""A letter's template context as JSON and back, with its numbers, dates and messages intact."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from core.messages import Message, from_json, to_json


def pack(value: object) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {"fields": {name: pack(item) for name, item in value.items()}}
    if isinstance(value, list | tuple):
        return [pack(item) for item in value]
    if isinstance(value, Message | Decimal | Fraction | date):
        return to_json(value)
    raise TypeError(f"A letter cannot store a {type(value).__name__}.")


def unpack(data: Any) -> Any:
    if isinstance(data, list):
        return [unpack(item) for item in data]
    if isinstance(data, dict) and "fields" in data:
        return {name: unpack(item) for name, item in data["fields"].items()}
    return from_json(data)
