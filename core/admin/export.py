"""A list, as it is searched, filtered and sorted, as a file for a spreadsheet."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.core.paginator import Page
from django.http import HttpResponse
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext as _

from core.bulk import batches
from core.downloads import download
from core.i18n import say
from core.messages import Message, Refusal
from core.tables.writer import CSV, XLSX, Cell, write_csv, write_workbook
from core.templatetags.vorlauf import Printed, number

MAX_ROWS = 100_000
MAX_CALCULATED_ROWS = 10_000
_BATCH_SIZE = 2000


@dataclass(frozen=True)
class PageList:
    """A list on a page of Vorlauf's own. In that page's context, it is a file at the page's address with `?csv=NAME`.

    So whoever may see the page may have the file. The page includes `admin/core/page_list_files.html`.
    """

    name: str
    title: Any
    records: Iterable[Any]
    """All of them, and not only those on the screen. They are read only for a file."""
    columns: Mapping[Any, Callable[[Any], Any]]
    """By their headings."""
    note: str = ""

    @classmethod
    def calculated(
        cls, name: str, title: Any, page: Page, work_out: Callable[[Sequence[Any]], Iterable[Any]], columns: Mapping
    ) -> "PageList":
        """For rows that each take a calculation. Of too many, a file holds those from the present page on."""
        is_long = page.paginator.count > MAX_CALCULATED_ROWS
        first = page.start_index() - 1 if is_long else 0

        def records() -> Iterator[Any]:
            for keys in batches(page.paginator.object_list[first : first + MAX_CALCULATED_ROWS], 500):
                yield from work_out(keys)

        note = _("A file holds %(count)s rows, from this page on.") % {"count": number(MAX_CALCULATED_ROWS)}
        return cls(name, title, records(), columns, note if is_long else "")

    def rows(self) -> Iterator[list[Cell]]:
        yield [capfirst(str(heading)) for heading in self.columns]
        for count, record in enumerate(self.records):
            if count == MAX_ROWS:
                raise Refusal("A file holds at most %(limit)s rows. Filter the list first.", limit=Decimal(MAX_ROWS))
            yield [_cell(None, column(record)) for column in self.columns.values()]


def export_list(rows: Iterable[Sequence[Cell]], *, title: str, extension: str) -> HttpResponse:
    name = slugify(title)
    if extension == "csv":
        return download(name=f"{name}.csv", content=write_csv(rows), content_type=CSV)
    return download(name=f"{name}.xlsx", content=write_workbook({name[:31]: rows}), content_type=XLSX)


def rows_of(changelist: Any) -> Iterator[list[Cell]]:
    if changelist.queryset[MAX_ROWS:].exists():
        raise Refusal("A file holds at most %(limit)s rows. Filter the list first.", limit=Decimal(MAX_ROWS))
    page = changelist.model_admin
    columns = [name for name in changelist.list_display if name != "action_checkbox"]
    yield [capfirst(str(label_for_field(name, changelist.model, page))) for name in columns]
    for records in batches(changelist.queryset.iterator(chunk_size=_BATCH_SIZE), _BATCH_SIZE):
        page.load_for_rows(records)
        yield from ([_cell(*lookup_field(name, record, page)[::2]) for name in columns] for record in records)


def _cell(field: Any, value: Any) -> Cell:
    if field is not None and getattr(field, "flatchoices", None):
        value = dict(field.flatchoices).get(value, value)
    if isinstance(value, tuple):
        # The theme's coloured labels are pairs of a key and a text.
        value = value[-1]
    if isinstance(value, Printed):
        return value.value
    if isinstance(value, Message):
        return say(value)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%d.%m.%Y %H:%M}"
    if value is None or isinstance(value, Decimal | int | date):
        return value
    if isinstance(value, list):
        return ", ".join(str(_cell(None, one)) for one in value)
    return " ".join(unescape(strip_tags(value)).split()) if isinstance(value, SafeString) else str(value)
