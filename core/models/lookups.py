"""`filter(contract__among=ids)` is `contract__in` for a collection of many ids, which it sends as one value."""

from collections.abc import Iterable
from typing import Any

from django.db import models


def array_of(ids: Iterable[int | None]) -> str:
    return "{" + ",".join([f"{key:d}" for key in ids if key is not None]) + "}"


@models.IntegerField.register_lookup
@models.ForeignObject.register_lookup
class Among(models.Lookup):
    lookup_name = "among"
    prepare_rhs = False

    def get_prep_lookup(self) -> str:
        return array_of(self.rhs)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        column, values = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::bigint[])", (*values, self.rhs)
