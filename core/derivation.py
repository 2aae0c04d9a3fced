"""How a figure came about, as data that can be stored and put into words in any language."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.messages import Message
from core.money import shortest
from core.values import Value


class Step(Value, frozen=True, array_like=True):
    """One rule that was applied, with its figures. Issued bills store the rule's name, so names never change."""

    rule: str
    numbers: dict[str, Decimal] = {}
    dates: dict[str, date] = {}
    texts: dict[str, str] = {}

    def worded(self, wording: Mapping[str, Message], **more: object) -> Message:
        return Message(wording[self.rule].template, **self.numbers, **self.dates, **self.texts, **more)


def step(rule: str, **values: Decimal | Fraction | int | date | str) -> Step:
    made = Step(rule)
    numbers = made.numbers
    for name, value in values.items():
        if isinstance(value, Decimal):
            numbers[name] = value
        elif isinstance(value, str):
            made.texts[name] = value
        elif isinstance(value, date):
            made.dates[name] = value
        else:
            numbers[name] = shortest(value)
    return made
