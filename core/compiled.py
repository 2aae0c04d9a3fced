"""Queries whose SQL is written once in a process. For one customer's rows, writing it takes longer than running it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import get_related_populators

from core.models.lookups import array_of

Values = ParamSpec("Values")
Row = TypeVar("Row")

_IDS = "%s::bigint[]"


def compiled(build: Callable[Values, "QuerySet[Any, Row]"]) -> Callable[Values, list[Row]]:
    """For a function that gives a query set of records or a plain `values_list`, without prefetching.

    It runs once, and gets placeholders that it can only hand to lookups. So it must not depend on anything else that
    changes. The arguments are positional: days, numbers, texts, or ids for an `__in`.
    """
    query: _Query | None = None

    @wraps(build)
    def rows(*values: Any) -> list[Row]:
        nonlocal query
        if query is None:
            slots = (RawSQL(_IDS if _are_ids(one) else "%s", [_Slot(at)]) for at, one in enumerate(values))
            query = _Query(build(*slots))  # type: ignore[arg-type,call-arg]
        return query.rows([array_of(one) if _are_ids(one) else one for one in values])

    return rows  # type: ignore[return-value]


def _are_ids(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


@dataclass(frozen=True)
class _Slot:
    position: int


class _Query:
    """Reads rows as Django's own iterables do. tests/core/test_compiled.py holds the two against each other."""

    def __init__(self, queryset: Any) -> None:
        self.compiler = compiler = queryset.query.get_compiler(using=DEFAULT_DB_ALIAS)
        sql, self.params = compiler.as_sql()
        self.sql = sql.replace(f" IN ({_IDS})", f" = ANY({_IDS})")
        columns = [column for column, *_ in compiler.select[: compiler.col_count]]
        self.converters = compiler.get_converters(columns)
        self.gives_records = queryset.query.default_cols
        if self.gives_records:
            own = compiler.klass_info["select_fields"]
            self.model, self.own = queryset.model, slice(own[0], own[-1] + 1)
            self.names = [column.target.attname for column in columns[self.own]]
            self.related = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def rows(self, values: Sequence[Any]) -> list[Any]:
        with connection.cursor() as cursor:
            cursor.execute(self.sql, [values[one.position] if isinstance(one, _Slot) else one for one in self.params])
            rows = cursor.fetchall()
        if self.converters:
            rows = self.compiler.apply_converters(rows, self.converters)
        if self.gives_records:
            return list(self._records(rows))
        return [tuple(row[: self.compiler.col_count]) for row in rows]

    def _records(self, rows: Iterable[Sequence[Any]]) -> Iterator[Any]:
        for row in rows:
            record = self.model.from_db(DEFAULT_DB_ALIAS, self.names, row[self.own])
            for related in self.related:
                related.populate(row, record)
            for name, at in self.compiler.annotation_col_map.items():
                setattr(record, name, row[at])
            yield record
