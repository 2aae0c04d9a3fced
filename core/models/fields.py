"""Column types that Django lacks."""

from typing import Any

from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField
from django.db import models
from django.db.models import Func, Value


class ExactField(models.Field):
    """PostgreSQL's `numeric` without a scale: any number of places, kept as they were typed."""

    empty_strings_allowed = False

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def to_python(self, value: Any) -> Any:
        if isinstance(value, float):
            raise TypeError("A float is not exact.")
        return models.DecimalField().to_python(value)

    def get_prep_value(self, value: Any) -> Any:
        return self.to_python(super().get_prep_value(value))


def money_field(label: Any, **options: Any) -> models.DecimalField:
    return models.DecimalField(label, max_digits=14, decimal_places=2, **options)


def days(start: str, end: str) -> Func:
    """The range of two date columns, both included; a missing end is open."""
    return Func(start, end, Value("[]"), function="daterange", output_field=DateRangeField())


def same(field: str) -> Func:
    """An id as a range, so that an exclusion constraint needs no `btree_gist` extension.

    Name the field, not its column: Django's validation would otherwise compare every row with itself.
    """
    return Func(field, field, Value("[]"), function="int8range", output_field=BigIntegerRangeField())
