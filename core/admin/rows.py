"""The rows of a list in the theme's markup. The theme itself works out all the headings anew for each row."""

from collections.abc import Iterator, Sequence
from datetime import date, time
from functools import cache
from typing import Any

from django.contrib.admin.templatetags.admin_urls import add_preserved_filters
from django.contrib.admin.utils import lookup_field
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString
from unfold.templatetags.unfold_list import LINK_CLASSES, ROW_CLASSES
from unfold.utils import display_for_field, display_for_label, display_for_value

_CELL, _LINK = " ".join(ROW_CLASSES), " ".join(LINK_CLASSES)


def rows_on_screen(changelist: Any, headings: Sequence[str]) -> Iterator[SafeString]:
    page, names = changelist.model_admin, changelist.list_display
    empty, labels = page.get_empty_value_display(), [conditional_escape(one) for one in headings]
    linked = changelist.list_display_links or ()
    filters = {"preserved_filters": changelist.preserved_filters, "opts": changelist.opts}

    @cache
    def coloured(column: Any, value: Any) -> Any:
        return display_for_label(value, empty, column.label)

    def shown(name: str, record: Model) -> tuple[Any, bool]:
        """And whether it stays on one line."""
        try:
            field, column, value = lookup_field(name, record, page)
        except ObjectDoesNotExist:
            return empty, False
        if field is None and getattr(column, "label", False):
            return coloured(column, value), False
        if field is None:
            return display_for_value(value, empty), isinstance(value, date | time)
        return display_for_field(value, field, empty), isinstance(value, date | time | Model)

    def link(record: Model, content: Any) -> str:
        url = add_preserved_filters(filters, changelist.url_for_result(record))
        key = record.serializable_value(changelist.to_field or "pk")
        opener = format_html(' data-popup-opener="{}"', key) if changelist.is_popup else ""
        return format_html('<a href="{}" class="{}"{}>{}</a>', url, _LINK, opener, content)

    for record in changelist.result_list:
        cells = []
        for name, label in zip(names, labels, strict=True):
            content, is_unbroken = shown(name, record)
            tag, inner = ("th", link(record, content)) if name in linked else ("td", conditional_escape(content))
            classes = f"field-{name} {_CELL}{' nowrap' * is_unbroken}"
            cells.append(f'<{tag} class="{classes}" data-label="{label}">{inner}</{tag}>')
        yield SafeString("".join(cells))
