from django import template

from tariffs.links import PriceLinks
from tariffs.pricing.lines import Line

register = template.Library()


@register.filter
def path_of(links: PriceLinks, line: Line) -> str | None:
    return links.path(line)
