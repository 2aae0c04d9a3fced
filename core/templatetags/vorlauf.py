"""Filters that print figures. They compute nothing."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django import template

from core import i18n
from core.messages import Message, Refusal
from core.notation import format_date, format_euros, format_number

register = template.Library()


@register.filter
def say(message: Message | Refusal | str | None) -> str:
    return i18n.say(message) if isinstance(message, Message | Refusal) else message or ""


@register.filter
def number(value: Decimal | Fraction | int | None, places: int | None = None) -> str:
    return "" if value is None else format_number(value, language=i18n.language(), places=places)


@register.filter
def euros(amount: Decimal | None) -> str:
    return "" if amount is None else format_euros(amount, language=i18n.language())


@register.filter
def day(value: date | None) -> str:
    return format_date(value, language=i18n.language()) if value else ""
