"""Working through many rows at once."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, models
from django.db.models.base import ModelState
from django.db.models.expressions import DatabaseDefault

from core.models.lookups import array_of
from core.values import json_of

Thing = TypeVar("Thing")
Record = TypeVar("Record", bound=models.Model)


def batches(things: Iterable[Thing], size: int = 1000) -> Iterator[list[Thing]]:
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def new_row(model: type[Record], /, **columns: object) -> Record:
    """Like `model(**columns)` in a fraction of its time. Other records are given by their ids."""
    blank, factories = _defaults(model)
    record = model.__new__(model)
    record.__dict__ = {**blank, **{name: make() for name, make in factories}, **columns, "_state": ModelState()}
    if len(record.__dict__) != len(blank):
        raise TypeError(f"{model.__name__} has no columns {sorted(columns.keys() - blank.keys())}.")
    return record


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[tuple[str, Callable[[], object]]]]:
    fields = (field for field in model._meta.concrete_fields if field.has_default() and callable(field.default))
    return vars(model()), [(field.attname, field.default) for field in fields]


def insert_rows(records: Iterable[Record]) -> list[Record]:
    """Like `bulk_create` in a fraction of its time, through COPY. What PostgreSQL fills in is not read back.

    A column with a database default must be left to it by all records or by none.
    """
    records = list(records)
    if not records:
        return records
    meta, first = records[0]._meta, records[0]
    fields = [
        field
        for field in meta.concrete_fields
        if not field.generated and not isinstance(getattr(first, field.attname), DatabaseDefault)
    ]
    documents = [place for place, field in enumerate(fields) if isinstance(field, models.JSONField)]
    stamped = [field for field in fields if getattr(field, "auto_now_add", False)]
    names = [field.attname for field in fields]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    alias = connection.alias
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if first.pk is None:
            ids = "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id')::regclass)) FROM generate_series(1, %s)"
            cursor.execute(ids, [meta.db_table, len(records)])
            for record, (key,) in zip(records, cursor.fetchall(), strict=True):
                record.__dict__[meta.pk.attname] = key
        with cursor.copy(f"COPY {meta.db_table} ({columns}) FROM STDIN") as copy:
            for record in records:
                for field in stamped:
                    field.pre_save(record, add=True)
                row = list(map(record.__dict__.__getitem__, names))
                for place in documents:
                    row[place] = None if row[place] is None else json_of(row[place]).decode()
                copy.write_row(row)
                record._state.adding, record._state.db = False, alias
    return records


def update_rows(records: Sequence[Record], names: Sequence[str]) -> None:
    """Like `bulk_update` in a fraction of its time. The records are of one model, and the names are its columns."""
    table, changes = records[0]._meta.db_table, ", ".join(f'"{name}" = given."{name}"' for name in names)
    rows = json_of([{name: record.__dict__[name] for name in ("id", *names)} for record in records]).decode()
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {table} AS stored SET {changes} FROM json_populate_recordset(NULL::{table}, %s) AS given "
            "WHERE stored.id = given.id AND stored.id = ANY(%s::bigint[])",
            [rows, array_of(record.pk for record in records)],
        )


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """A batch makes millions of objects that all live until it ends. Searching them for cycles took a quarter of it."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
