"""The rows of a bill's PDF, each as one line with a tab. bill.css and information.css hold the same measures."""

from collections.abc import Sequence

from django import template
from django.utils.html import format_html, format_html_join

from billing.presentation.information import Bar
from billing.presentation.tables import Row, Section, Text, measure
from billing.templatetags.bills import typeset
from core.templatetags.vorlauf import say
from core.typesetting import Type

register = template.Library()

_TYPES = {
    "heads": Type(8.5, is_bold=True),
    "row": Type(10),
    "row sum-row": Type(10, is_bold=True),
    "details": Type(9),
    "compared": Type(8.5),
}
_FACT, _FACT_TAB_MM = Type(8.5), 45
_TAB_MM, _WIDTH_MM, _COLUMN_MM = 74.88, 165, 28
_LONGEST_BAR_MM = 53
_ROWS_KEPT_TOGETHER = 7


@register.filter
def runs_over_pages(section: Section) -> bool:
    return section.key == "lines" or len(section.rows) > _ROWS_KEPT_TOGETHER


@register.simple_tag
def figures(kind: str, label: Text, cells: Sequence[Text]) -> str:
    font, words = _TYPES[kind], say(label)
    ends = [(say(cell), _WIDTH_MM - _COLUMN_MM * (len(cells) - place)) for place, cell in enumerate(cells, start=1)]
    if font.fits(words, tab_mm=_TAB_MM):
        rest = font.after_tab(words, tab_mm=_TAB_MM, cells=ends)
        return format_html('<p class="figures {}">{}&#9;{}</p>', kind, words, rest)
    paragraph = format_html('<p class="{} before-{}">{}</p>', kind, len(cells), typeset(words))
    rest = font.after_tab("", tab_mm=_TAB_MM, cells=ends)
    return format_html('{}<p class="figures {} joined">&#9;{}</p>', paragraph, kind, rest)


@register.simple_tag
def details(row: Row, *, columns: int) -> str:
    text = ": ".join(map(say, row.details))
    if row.captions:
        return figures("details", text, [*row.captions, *[""] * (columns - len(row.captions))])
    return format_html('<p class="details">{}</p>', typeset(text))


@register.simple_tag
def fact(label: Text, value: Text) -> str:
    """A long label has the first line to itself."""
    words = say(label)
    if _FACT.fits(words, tab_mm=_FACT_TAB_MM):
        lead = _FACT.after_tab(words, tab_mm=_FACT_TAB_MM)
        return format_html('<p class="fact">{}&#9;{}{}</p>', words, lead, typeset(value))
    return format_html('<p class="fact">{}<br>{}</p>', words, typeset(value))


@register.simple_tag
def bars(given: Sequence[Bar | dict[str, object]]) -> str:
    """A line for each: its name, the bar, what it stands for, and the figure. A letter stores them as dictionaries."""
    own = [bar if isinstance(bar, Bar) else Bar(**bar) for bar in given]  # type: ignore[arg-type]
    most = max(bar.kwh for bar in own)
    font, rows = _TYPES["compared"], []
    for bar in own:
        name, figure = say(bar.name), (say(measure(bar.kwh, "kWh")), _WIDTH_MM)
        length = _LONGEST_BAR_MM * bar.kwh / most if bar.kwh > 0 else 0
        rows.append((name, font.after_tab(name, tab_mm=_TAB_MM, text=say(bar.label), cells=[figure]), f"{length:.1f}"))
    return format_html_join(
        "", '<p class="figures compared">{}&#9;{}</p><div class="bar" style="width:{}mm"></div>', rows
    )
