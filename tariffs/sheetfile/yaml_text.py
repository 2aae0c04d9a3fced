"""Reading and writing the YAML text. Every value is read as text, so that no price passes through a float."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

import yaml

from core.messages import Message, Refusal
from core.parsing import decode_text
from core.schema import FieldPath, FieldRefusal, path_name
from core.values import replace
from tariffs.pricing.clause import UsedValue
from tariffs.pricing.sheet import Sheet
from tariffs.sheetfile.document import from_document, to_document

MAX_BYTES = 256 * 1024
MAX_DEPTH = 12
MAX_VALUES = 20_000

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ODD_SPACE = re.compile(r" *[\t\u00a0]|[ -]*\w+:\u00a0")


def read_sheet(data: bytes) -> Sheet:
    """The sheet in a file, or a refusal that names the line and the field."""
    if len(data) > MAX_BYTES:
        raise Refusal("A price sheet file may have at most %(limit)s KiB.", limit=MAX_BYTES // 1024)
    text = unicodedata.normalize("NFC", decode_text(data))
    reader = _Reader(text)
    try:
        return _portable(from_document(reader.document()))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise _syntax_refusal(text, line=mark.line + 1 if mark else 1, problem=error.problem) from error
    except yaml.YAMLError as error:
        raise Refusal("The file holds a character that YAML does not allow.") from error
    except FieldRefusal as refusal:
        raise Refusal(
            "Line %(line)s, field %(field)s: %(cause)s",
            line=reader.line_of(refusal.path),
            field=path_name(refusal.path),
            cause=refusal.cause,
        ) from refusal


def _portable(sheet: Sheet) -> Sheet:
    """Without the ids of stored index values, which in another database would name other values."""

    def bare(used: UsedValue) -> UsedValue:
        return replace(used, values=tuple(replace(one, record_ids=()) for one in used.values))

    clauses = (replace(one, last_values=tuple(map(bare, one.last_values))) for one in sheet.clauses)
    return replace(sheet, clauses=tuple(clauses))


def _syntax_refusal(text: str, *, line: int, problem: str | None) -> Refusal:
    # The parser may notice a fault only in the line after it.
    for number, content in list(enumerate(text.split("\n"), start=1))[max(line - 2, 0) : line]:
        if _ODD_SPACE.match(content):
            return Refusal("Line %(line)s has a tab or a no-break space where a plain space belongs.", line=number)
    return Refusal(
        "Line %(line)s is not valid YAML (%(problem)s). Check the indentation, and quote text with a colon.",
        line=line,
        problem=problem,
    )


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _scalar(event: Any, path: FieldPath) -> str:
    """An escape can spell a NUL, which not even a refusal may quote: the database cannot hold it."""
    if "\0" in event.value:
        raise FieldRefusal(path, Message("The text holds a control character."))
    return str(event.value)


class _Reader:
    """Builds the document from the parser's events, which bounds depth and size and keeps each field's line."""

    def __init__(self, text: str) -> None:
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.lines: dict[FieldPath, int] = {}

    def line_of(self, path: FieldPath) -> int:
        while path and path not in self.lines:
            path = path[:-1]
        return self.lines.get(path, 1)

    def document(self) -> dict[str, Any]:
        documents = [self._value(event, ()) for event in self.events if isinstance(event, yaml.NodeEvent)]
        found = [document for document in documents if document is not None]
        if len(found) != 1 or not isinstance(found[0], dict):
            raise Refusal("The file does not hold exactly one price sheet.")
        return found[0]

    def _value(self, event: Any, path: FieldPath) -> Any:
        self.lines.setdefault(path, _line(event))
        if len(path) > MAX_DEPTH or len(self.lines) > MAX_VALUES:
            raise FieldRefusal(path, Message("The file is nested too deeply or holds too many values."))
        if isinstance(event, yaml.AliasEvent):
            raise FieldRefusal(path, Message("References with * are not read. Write the value out."))
        if isinstance(event, yaml.ScalarEvent):
            return None if not event.style and event.value in ("", "~", "null") else _scalar(event, path)
        if isinstance(event, yaml.SequenceStartEvent):
            return [self._value(item, (*path, number)) for number, item in enumerate(self._children())]
        return self._mapping(path)

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, path: FieldPath) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for event in self._children():
            if not isinstance(event, yaml.ScalarEvent):
                raise FieldRefusal(path, Message("Fields with names belong here, each written as name: value."))
            name = _scalar(event, path).strip().lower()
            self.lines[(*path, name)] = _line(event)
            if name in fields:
                raise FieldRefusal((*path, name), Message("This field is given twice."))
            fields[name] = self._value(next(self.events), (*path, name))
            if name.isdigit():
                # `{price: 147,81}` is YAML for a price of 147 and a field named 81.
                raise FieldRefusal((*path, name), Message("Between braces, write numbers with a decimal point."))
        return {name: value for name, value in fields.items() if value is not None}


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def _number(dumper: _Dumper, number: Decimal) -> yaml.Node:
    text = f"{number:f}"
    return dumper.represent_scalar(f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text)


def _list(dumper: _Dumper, items: tuple[object, ...]) -> yaml.Node:
    is_short = all(isinstance(item, str | int) and len(str(item)) <= 40 for item in items)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=is_short)


def _mapping(dumper: _Dumper, fields: dict[str, object]) -> yaml.Node:
    is_row = "format" not in fields and len(fields) <= 5 and len(str(fields)) < 160
    is_flat = all(isinstance(value, str | int | Decimal | date) for value in fields.values())
    return dumper.represent_mapping("tag:yaml.org,2002:map", fields, flow_style=is_row and is_flat)


def _text(dumper: _Dumper, text: str) -> yaml.Node:
    # Only double quotes carry YAML's own line separators through unchanged.
    style = '"' if any(separator in text for separator in "\n\x85\u2028\u2029") else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=style)


_Dumper.add_representer(Decimal, _number)
_Dumper.add_representer(Fraction, lambda dumper, value: _text(dumper, f"{value.numerator}/{value.denominator}"))
_Dumper.add_representer(str, _text)
_Dumper.add_representer(tuple, _list)
_Dumper.add_representer(dict, _mapping)
_Dumper.add_multi_representer(Enum, lambda dumper, member: dumper.represent_str(member.value))


def write_sheet(sheet: Sheet) -> str:
    document = to_document(_portable(sheet), mode="python")
    return yaml.dump(document, Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=118)
