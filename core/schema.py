"""Field types for dataclasses that are read from documents, and the refusal that names a field."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, ConfigDict, PlainSerializer, ValidationError

from core.messages import Message, Refusal
from core.parsing import parse_date, parse_number

FieldPath = tuple[str | int, ...]

MAX_TEXT = 10_000
MAX_MAGNITUDE = 10**12

_FLAGS = dict.fromkeys(("yes", "true", "ja", "wahr"), True) | dict.fromkeys(("no", "false", "nein", "falsch"), False)


class FieldRefusal(Refusal):
    """A refusal of one field of a document. `path` leads to it through keys and list positions."""

    def __init__(self, path: Sequence[str | int], cause: Message) -> None:
        self.path: FieldPath = tuple(path)
        self.cause = cause
        message = Message("Field %(field)s: %(cause)s", field=path_name(self.path), cause=cause)
        super().__init__(message.template, **message.values)


class Strict:
    """Marks a dataclass whose document may hold no other keys."""

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(extra="forbid")


def path_name(path: FieldPath) -> str:
    """`components[2].price`, counting from 1 as people do."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".") or "-"


def _single(value: object) -> str:
    if not isinstance(value, str):
        raise _Invalid(Message("A single value belongs here."))
    return value


class _Invalid(ValueError):
    def __init__(self, message: Message) -> None:
        self.message = message


def _number(value: object) -> Decimal:
    try:
        number = Decimal(value) if isinstance(value, Decimal | int) else parse_number(_single(value), mark=".")
    except Refusal as refusal:
        raise _Invalid(refusal.message) from refusal
    if abs(number) >= MAX_MAGNITUDE:
        raise _Invalid(Message("This number is too large."))
    return number


def _day(value: object) -> date:
    try:
        return value if isinstance(value, date) else parse_date(_single(value))
    except Refusal as refusal:
        raise _Invalid(refusal.message) from refusal


def _key(value: object) -> str:
    key = _single(value).strip().lower()
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", key):
        raise _Invalid(
            Message("“%(text)s” is no short name. Use up to 40 letters a-z, digits and underscores.", text=key[:50])
        )
    return key


def _text(value: object) -> str:
    text = _single(value)
    if len(text) > MAX_TEXT:
        raise _Invalid(Message("The text is longer than %(limit)s characters.", limit=MAX_TEXT))
    if re.search(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", text):
        raise _Invalid(Message("The text holds a control character."))
    return unicodedata.normalize("NFC", text)


def yes_or_no(text: str) -> bool | None:
    return _FLAGS.get(text.strip().lower())


def _flag(value: object) -> bool:
    flag = value if isinstance(value, bool) else yes_or_no(_single(value))
    if flag is None:
        raise _Invalid(Message("Write yes or no."))
    return flag


Number = Annotated[Decimal, BeforeValidator(_number), PlainSerializer(lambda number: f"{number:f}", when_used="json")]
Day = Annotated[date, BeforeValidator(_day)]
Key = Annotated[str, BeforeValidator(_key)]
Text = Annotated[str, BeforeValidator(_text)]
Flag = Annotated[bool, BeforeValidator(_flag)]
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
"""For enums with lower-case values: `Annotated[Kind, AnyCase]`."""
OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
"""For lists that people write without brackets when they hold one item."""


def first_fault(error: ValidationError) -> FieldRefusal:
    """An unknown key comes first: a misspelt one also makes the intended key missing."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "unexpected_keyword_argument")
    context: dict[str, Any] = fault.get("ctx", {})
    if isinstance(context.get("error"), _Invalid):
        cause = context["error"].message
    elif fault["type"] == "missing":
        cause = Message("This field is missing.")
    elif fault["type"] == "unexpected_keyword_argument":
        cause = Message("There is no such field.")
    elif fault["type"] in ("enum", "literal_error"):
        cause = Message("Use one of %(choices)s.", choices=re.findall(r"'([^']*)'", context["expected"]))
    elif fault["type"] in ("tuple_type", "list_type"):
        cause = Message("A list belongs here.")
    elif fault["type"] in ("dataclass_type", "dict_type"):
        cause = Message("Fields with names belong here, each written as name: value.")
    elif fault["type"].startswith("int_"):
        cause = Message("A whole number belongs here.")
    else:
        cause = Message("This value does not fit here.")
    return FieldRefusal(fault["loc"], cause)
