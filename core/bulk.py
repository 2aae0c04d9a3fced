"""Working through many rows at once."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

import orjson
from django.db import connection, models
from django.db.models.expressions import DatabaseDefault

Thing = TypeVar("Thing")
Record = TypeVar("Record", bound=models.Model)


def batches(things: Iterable[Thing], size: int = 1000) -> Iterator[list[Thing]]:
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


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
    names, columns = [field.attname for field in fields], ", ".join(f'"{field.column}"' for field in fields)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if first.pk is None:
            ids = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
            cursor.execute(ids, [meta.db_table, len(records)])
            for record, (key,) in zip(records, cursor.fetchall(), strict=True):
                record.pk = key
        with cursor.copy(f"COPY {meta.db_table} ({columns}) FROM STDIN") as copy:
            for record in records:
                for field in stamped:
                    field.pre_save(record, add=True)
                row: list[Any] = [record.__dict__[name] for name in names]
                for place in documents:
                    row[place] = None if row[place] is None else orjson.dumps(row[place]).decode()
                copy.write_row(row)
                record._state.adding, record._state.db = False, connection.alias
    return records


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """A batch makes millions of objects that all live until it ends. Searching them for cycles took a quarter of it."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
