"""Sentences that pure code can compose without knowing the reader's language."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from core.money import shortest
from core.notation import format_date, format_number


@dataclass(frozen=True, init=False)
class Message:
    """An English template with `%(name)s` places, and the values for them.

    Pass the template as a literal, so that `makemessages` finds it.
    """

    template: str
    values: Mapping[str, object]

    def __init__(self, template: str, /, **values: object) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", values)

    def render(self, *, language: str = "en", translate: Callable[[str], str] = str) -> str:
        def show(value: object) -> str:
            if isinstance(value, Message):
                return value.render(language=language, translate=translate)
            if isinstance(value, Decimal | Fraction):
                return format_number(value, language=language)
            if isinstance(value, date):
                return format_date(value, language=language)
            if isinstance(value, list | tuple):
                return ", ".join(show(item) for item in value)
            return str(value)

        text = translate(self.template)
        return text % {name: show(value) for name, value in self.values.items()} if self.values else text

    def __str__(self) -> str:
        return self.render()


class Refusal(Exception):
    """Input or a step that Vorlauf will not take. The message names the cause, the place and the way out."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.message = Message(template, **values)
        super().__init__(template)

    def __str__(self) -> str:
        return str(self.message)


def to_json(value: object) -> Any:
    """A message as JSON, to be shown later in whatever language its reader has."""
    if isinstance(value, Message):
        return {"template": value.template, "values": {name: to_json(item) for name, item in value.values.items()}}
    if isinstance(value, Decimal | Fraction):
        return {"number": f"{value if isinstance(value, Decimal) else shortest(value):f}"}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return [to_json(item) for item in value] if isinstance(value, list | tuple) else str(value)


def from_json(data: Any) -> Any:
    if not isinstance(data, dict):
        return [from_json(item) for item in data] if isinstance(data, list) else data
    if "template" in data:
        return Message(data["template"], **{name: from_json(item) for name, item in data["values"].items()})
    return Decimal(data["number"]) if "number" in data else date.fromisoformat(data["date"])
