"""Filters that print figures. They compute nothing."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django import template

from core import i18n
from core.messages import Message, Refusal
from core.notation import format_date, format_euros, format_number

register = template.Library()


class Printed(str):
    """A figure in words that still knows its value, so that a list's export can write it as a number or a date."""

    value: Decimal | int | date


def _printed(text: str, value: Decimal | int | date) -> str:
    printed = Printed(text)
    printed.value = value
    return printed


@register.filter
def say(message: Message | Refusal | str | None) -> str:
    return i18n.say(message) if isinstance(message, Message | Refusal) else message or ""


@register.filter
def number(value: Decimal | Fraction | int | None, places: int | None = None) -> str:
    if value is None:
        return ""
    text = format_number(value, language=i18n.language(), places=places)
    return text if isinstance(value, Fraction) else _printed(text, value)


@register.filter
def euros(amount: Decimal | None) -> str:
    return "" if amount is None else _printed(format_euros(amount, language=i18n.language()), amount)


@register.filter
def day(value: date | None) -> str:
    return _printed(format_date(value, language=i18n.language()), value) if value else ""
