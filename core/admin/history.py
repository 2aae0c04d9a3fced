"""An audit entry in words."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import formats, timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.admin.export import PageList
from core.models import AuditEntry
from core.models.fields import ExactField
from core.templatetags.vorlauf import day, number

_BOOKKEEPING = {"revision", "contributors"}


@dataclass(frozen=True)
class Change:
    field: str
    old: str
    new: str


@dataclass(frozen=True)
class Described:
    entry: AuditEntry
    what: str
    changes: list[Change]


@cache
def _models() -> dict[str, type[models.Model]]:
    return {model._meta.db_table: model for model in apps.get_models() if not model._meta.proxy}


def describe(entry: AuditEntry) -> Described:
    model = _models().get(entry.table)
    fields = {field.column: field for field in model._meta.concrete_fields} if model else {}
    changes: list[Change] = []
    # A column that has since been removed keeps its entry, under its own name.
    for column in dict.fromkeys([*fields, *entry.changes]):
        if column not in entry.changes or column in _BOOKKEEPING:
            continue
        field, (old, new) = fields.get(column), entry.changes[column]
        label = str(capfirst(field.verbose_name)) if field else str(column)
        if isinstance(field, ArrayField) and isinstance(field.base_field, ExactField):
            numbers = (json.loads(text or "[]", parse_float=Decimal) for text in (old, new))
            changes.append(Change(label, *(" · ".join(map(number, side)) for side in numbers)))
        elif isinstance(field, models.JSONField):
            changes += _worded_changes(field.model, old, new) or _document_changes(label, old, new)
        else:
            changes.append(Change(label, _shown(field, old), _shown(field, new)))
    return Described(entry, str(capfirst(model._meta.verbose_name)) if model else entry.table, changes)


def describe_each(entries: Iterable[AuditEntry]) -> Iterator[Described]:
    """Reads none of them until the first is asked for."""
    yield from map(describe, entries)


def history_file(entries: Iterable[Described]) -> PageList:
    def changes() -> Iterator[tuple[Described, Change]]:
        for described in entries:
            yield from ((described, change) for change in described.changes or [Change("", "", "")])

    columns = {
        _("Date"): lambda pair: pair[0].entry.at,
        _("Changed by"): lambda pair: pair[0].entry.actor or "Vorlauf",
        _("What was changed"): lambda pair: f"{pair[0].what} {pair[0].entry.get_action_display()}",
        _("Field"): lambda pair: pair[1].field,
        _("Before"): lambda pair: pair[1].old,
        _("After"): lambda pair: pair[1].new,
    }
    return PageList("history", _("History"), changes(), columns)


def _shown(field: models.Field | None, text: str | None) -> str:
    if not text or field is None:
        return text or ""
    if isinstance(field, models.ForeignKey):
        return str(field.related_model._base_manager.filter(pk=text).first() or f"#{text}")
    if isinstance(field, models.BooleanField):
        return _("Yes") if text == "true" else _("No")
    if isinstance(field, models.DateTimeField):
        return formats.date_format(timezone.localtime(datetime.fromisoformat(text)), "SHORT_DATETIME_FORMAT")
    if isinstance(field, models.DateField):
        return day(date.fromisoformat(text))
    if isinstance(field, ExactField | models.DecimalField):
        return number(Decimal(text))
    if choices := getattr(getattr(field, "base_field", None), "flatchoices", None):
        return ", ".join(str(dict(choices).get(item, item)) for item in json.loads(text))
    return str({str(key): label for key, label in field.flatchoices}.get(text, text))


def _worded_changes(model: type[models.Model], old: str | None, new: str | None) -> list[Change]:
    """A model's admin page can put its JSON document into words, with a method `document_changes`."""
    page: Any = admin.site.get_model_admin(model) if admin.site.is_registered(model) else None
    return list(page.document_changes(old, new)) if hasattr(page, "document_changes") else []


def _document_changes(label: str, old: str | None, new: str | None) -> list[Change]:
    before, after = (dict(_leaves(json.loads(text or "{}", parse_float=Decimal), label)) for text in (old, new))
    paths = dict.fromkeys([*before, *after])
    return [
        Change(path, before.get(path, ""), after.get(path, "")) for path in paths if before.get(path) != after.get(path)
    ]


def _leaves(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, f"{path} › {name}")
    elif isinstance(value, list):
        for position, item in enumerate(value, start=1):
            yield from _leaves(item, f"{path} › {item.get('key', position) if isinstance(item, dict) else position}")
    else:
        yield path, str(value)
