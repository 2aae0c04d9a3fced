from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import Model

from contracts.models import Contract, Customer
from core.models import User
from portal.movein.spreadsheet.lines import Choices, Line
from tariffs.models import Tariff


@dataclass(kw_only=True)
class Batch:
    """What the steps of one import hand on to each other."""

    choices: Choices
    today: date
    by: User | None
    is_dry: bool
    lines: list[Line] = field(default_factory=list)
    tariffs: dict[Line, Tariff] = field(default_factory=dict)
    customers: dict[Line, Customer] = field(default_factory=dict)
    contracts: dict[Line, Contract] = field(default_factory=dict)
    new: Counter[str] = field(default_factory=Counter)
    changed: Counter[str] = field(default_factory=Counter)
    sums: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    @property
    def by_id(self) -> int | None:
        return self.by.pk if self.by else None

    def drop_faulty(self) -> None:
        self.lines = [line for line in self.lines if not line.is_faulty]

    def each_contract(self) -> list[tuple[Line, Contract]]:
        """With the first of its lines. They agree on all but the meter."""
        first: dict[int, Line] = {}
        for line in self.lines:
            first.setdefault(self.contracts[line].pk, line)
        return [(line, self.contracts[line]) for line in first.values()]


def given(line: Line, names: Mapping[str, str]) -> dict[str, Any]:
    """A model's values from the fields that fill them. An empty cell leaves a value as it is."""
    return {name: line.values[key] for key, name in names.items() if key in line.values}


def assign(record: Model, values: Mapping[str, Any]) -> list[str]:
    """The names of those that were different."""
    names = [name for name, value in values.items() if getattr(record, name) != value]
    for name in names:
        setattr(record, name, values[name])
    return names


def analyse(*models: type[Model]) -> None:
    """Within the transaction, PostgreSQL would go on planning for the empty tables of a new installation."""
    with connection.cursor() as cursor:
        # A small sample is enough for that, and autovacuum takes a full one after the commit.
        cursor.execute("SET LOCAL default_statistics_target = 3")
        cursor.execute(f"ANALYZE {', '.join(model._meta.db_table for model in models)}")
