"""Frozen values that are made by the million or stored, their JSON documents, and the hash of a document."""

import dataclasses
import hashlib
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec

Kind = TypeVar("Kind")


class Value(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    """A frozen dataclass that is made, compared and stored several times as quickly.

    Its document leaves defaults out, so a default never changes once bills have been issued. One that a bill
    holds many of is `array_like`: its document is a list without names, so its fields also keep their order.
    """


if TYPE_CHECKING:
    from dataclasses import replace as replace
else:

    def replace(value, /, **changes):
        """A changed copy of a `Value` or a dataclass."""
        if isinstance(value, Value):
            return msgspec.structs.replace(value, **changes)
        return dataclasses.replace(value, **changes)


def _plain(value: object) -> str:
    """Django marks some texts by a subclass, which msgspec does not take by itself."""
    if not isinstance(value, str):
        raise TypeError(f"A {type(value).__name__} cannot be stored.")
    return "".join(value)


_IN_ANY_ORDER = msgspec.json.Encoder(enc_hook=_plain)
_SORTED = msgspec.json.Encoder(enc_hook=_plain, order="sorted")


def json_of(value: object) -> bytes:
    return _IN_ANY_ORDER.encode(value)


def to_document(value: object) -> Any:
    return msgspec.json.decode(json_of(value))


def written_document(value: object) -> msgspec.Raw:
    """Stands in for a large document in `sha256_of` and `json_of`, which then need not write it again."""
    return msgspec.Raw(_SORTED.encode(value))


def from_document(kind: type[Kind], document: Any) -> Kind:
    return msgspec.convert(document, kind, str_keys=True)


def sha256_of(value: object) -> str:
    """The same for a value, for its document, and for that document as PostgreSQL returns it."""
    return hashlib.sha256(_SORTED.encode(value)).hexdigest()
