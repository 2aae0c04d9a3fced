"""Faults of a sheet, each with the path to its field."""

from collections.abc import Iterator, Sequence

from core.messages import Message
from core.schema import FieldPath

Faults = Iterator[tuple[FieldPath, Message]]


def inside(place: FieldPath, faults: Faults) -> Faults:
    return (((*place, *path), cause) for path, cause in faults)


def repeated_keys(keys: Sequence[str]) -> Faults:
    for number, key in enumerate(keys):
        if key in keys[:number]:
            yield (number, "key"), Message("The short name “%(key)s” is used twice.", key=key)


def too_many(name: str, items: Sequence[object], limit: int) -> Faults:
    if len(items) > limit:
        yield (name,), Message("At most %(limit)s entries are allowed.", limit=limit)
