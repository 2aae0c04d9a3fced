"""Filters of the customer's pages."""

from collections.abc import Sequence
from decimal import Decimal

from django import template

from core.messages import Message
from core.templatetags.vorlauf import euros, say
from tariffs.pricing import wording
from tariffs.pricing.lines import Line

register = template.Library()


@register.filter
def signed_euros(amount: Decimal) -> str:
    return {1: "+", -1: "−", 0: ""}[(amount > 0) - (amount < 0)] + euros(abs(amount))


@register.filter
def unsigned_euros(amount: Decimal) -> str:
    return euros(abs(amount))


@register.filter
def component_name(line: Line) -> str:
    """For all of a component's lines, so without a tier."""
    if line.is_shortfall:
        return say(Message("Shortfall against the minimum take (%(name)s)", name=line.label))
    return say(Message("Discount on %(name)s", name=line.label)) if line.is_discount else line.label


@register.filter
def unit_prices(lines: Sequence[Line]) -> str:
    prices = (say(wording.unit_price(line)) for line in lines if not line.is_settlement)
    return ", ".join(dict.fromkeys(prices)) or "–"
