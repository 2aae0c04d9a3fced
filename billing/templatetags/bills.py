import re
from collections.abc import Iterable

from django import template
from django.template.defaultfilters import linebreaksbr

from core.messages import Message
from core.templatetags.vorlauf import say

register = template.Library()

_BETWEEN_FIGURE_AND_UNIT = re.compile(r"(?<=\d) (?=[€%‰]|(?:kWh?|MWh|GJ|ct|m³)\b)|(?<=§) ")


@register.filter
def typeset(text: Message | str | None) -> str:
    """Escaped, with its line breaks, and with no break between a figure and its unit."""
    return linebreaksbr(_BETWEEN_FIGURE_AND_UNIT.sub("\N{NO-BREAK SPACE}", say(text)), autoescape=True)


@register.filter
def sentences(texts: Iterable[Message | str]) -> str:
    return typeset(" ".join(map(say, texts)))
