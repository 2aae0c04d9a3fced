"""All records for a tax audit (AO § 147(6)), as a zip archive that is written while it is sent."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.models import Bill
from core.bulk import batches
from core.models import Document, User
from core.values import json_of

_APPS = ("core", "tariffs", "contracts", "billing", "payments", "connections")
_NO_RECORDS = (
    *("core_outgoingmail", "billing_sentform", "payments_postedentry", "payments_postedallocation"),
    *("connections_enquiry", "connections_enquiryfile"),
)
"""Working state, and whatever holds a secret link."""
_OF_A_USER = ("id", "name", "email", "roles", "is_active")
_LINE_KEYS = ("component", "label", "quantity", "quantity_unit", "price", "unit", "share", "net", "vat_percent")
_LINE_NUMBERS = ("quantity", "price", "net", "vat_percent")
_LINES_FILE = "billing_bill_lines.csv"
_ROWS_AT_ONCE = 500


class _Pipe(io.RawIOBase):
    """Takes what the archive writes, until it is sent."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self.parts.append(bytes(data))
        return len(data)

    def drain(self) -> bytes:
        parts, self.parts = self.parts, []
        return b"".join(parts)


def audit_archive(*, with_documents: bool) -> Iterator[bytes]:
    """Every table is read as of one instant."""
    pipe, is_outermost = _Pipe(), not connection.in_atomic_block
    with transaction.atomic(), zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        with translation.override("de"):
            archive.writestr("LIESMICH.txt", _read_me())
            described = list(_description())
        for name, rows in [("spalten.csv", described), *_tables()]:
            with archive.open(name, "w", force_zip64=True) as file:
                for chunk in _as_csv(rows):
                    file.write(chunk)
                    yield pipe.drain()
        if with_documents:
            kept = Document.objects.filter(purged_date=None).order_by("pk")
            for key, name, content in kept.values_list("pk", "name", "content").iterator(5):
                archive.writestr(f"dokumente/{key}_{name}", bytes(content))
                yield pipe.drain()
    yield pipe.drain()


def _models() -> list[type[models.Model]]:
    found = (model for model in apps.get_models() if model._meta.app_label in _APPS and not model._meta.proxy)
    return [model for model in found if model._meta.db_table not in _NO_RECORDS]


def _fields(model: type[models.Model]) -> list[Any]:
    return [
        field
        for field in model._meta.concrete_fields
        if not field.generated
        and not isinstance(field, models.BinaryField)
        and (model is not User or field.name in _OF_A_USER)
    ]


def _tables() -> Iterator[tuple[str, Iterable[Sequence[Any]]]]:
    for model in _models():
        names = [field.attname for field in _fields(model)]
        rows = model._default_manager.order_by("pk").values_list(*names).iterator(_ROWS_AT_ONCE)
        yield f"{model._meta.db_table}.csv", chain([names], rows)
    yield _LINES_FILE, _bill_lines()


def _bill_lines() -> Iterator[Sequence[Any]]:
    yield ("bill_id", *_LINE_KEYS)
    for key, lines in (
        Bill.objects.order_by("pk").values_list("pk", "statement_document__lines").iterator(_ROWS_AT_ONCE)
    ):
        for line in lines:
            yield (key, *(Decimal(line[name]) if name in _LINE_NUMBERS else line.get(name) for name in _LINE_KEYS))


def _description() -> Iterator[Sequence[str]]:
    yield _("File"), _("Content"), _("Column"), _("Meaning"), _("Type"), _("Refers to"), _("Possible values")
    for model in _models():
        for field in _fields(model):
            yield (
                f"{model._meta.db_table}.csv",
                str(model._meta.verbose_name_plural),
                field.attname,
                str(field.verbose_name),
                field.db_type(connection),
                f"{field.related_model._meta.db_table}.csv" if field.is_relation else "",
                ", ".join(f"{value} = {label}" for value, label in field.flatchoices),
            )
    meanings = [_("Component"), _("Description"), _("Quantity"), _("Unit of the quantity"), _("Price")]
    meanings += [_("Unit of the price"), _("Months or years"), _("Net in €"), _("VAT rate in per cent")]
    yield _LINES_FILE, _("Lines of the bills"), "bill_id", _("Bill"), "bigint", f"{Bill._meta.db_table}.csv", ""
    for name, meaning in zip(_LINE_KEYS, meanings, strict=True):
        yield (
            _LINES_FILE,
            _("Lines of the bills"),
            name,
            meaning,
            "numeric" if name in _LINE_NUMBERS else "text",
            "",
            "",
        )


def _read_me() -> str:
    paragraphs = [
        _("Each CSV file is one table, and its first row names the columns. The file spalten.csv describes them."),
        _("The files are in UTF-8, with semicolons and decimal commas. Dates follow ISO 8601; 1 is yes and 0 is no."),
        _("A text that starts with =, +, -, @, an apostrophe or white space has an apostrophe put before it."),
        _("Start with billing_bill.csv (bills), billing_entry.csv (accounts) and payments_journalline.csv (journal)."),
        _("A file in the folder dokumente starts with its id in core_document.csv, which also holds its SHA-256."),
    ]
    return "".join(f"{paragraph}\r\n" for paragraph in paragraphs)


def _as_csv(rows: Iterable[Sequence[Any]]) -> Iterator[bytes]:
    """Unlike `core.tables.writer`, for a program: in pieces, with ISO dates, and with escapes that can be undone."""
    yield "\N{BYTE ORDER MARK}".encode()
    for batch in batches(rows, _ROWS_AT_ONCE):
        csv.writer(text := io.StringIO(), delimiter=";").writerows([_cell(value) for value in row] for row in batch)
        yield text.getvalue().encode()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value and (value[0] in "=+-@'" or value[0].isspace()) else value
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", ",")
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, date | datetime):
        return value.isoformat()
    return json_of(value).decode() if isinstance(value, dict | list) else value
