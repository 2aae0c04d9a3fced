"""What a price change is asked to do. The empty plan applies the clauses that are due."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from tariffs.pricing.sheet import Component


class DueClauses(StrEnum):
    APPLY = "apply"
    LEAVE = "leave"
    """They stay due, for another change on the same day."""
    PASS_OVER = "pass_over"
    """The old prices continue, for another year if they would expire."""


@dataclass(frozen=True, kw_only=True)
class SetPrice:
    """A deviation, a reset, or a new rate of a levy. It becomes the entitled value."""

    component: str
    row: int = 0
    price: Decimal


@dataclass(frozen=True, kw_only=True)
class Plan:
    due: DueClauses = DueClauses.APPLY
    apply: tuple[str, ...] = ()
    """Clauses to apply whether or not they are due."""
    pass_over: tuple[str, ...] = ()
    """Clauses whose old prices continue."""
    catch_up: tuple[str, ...] = ()
    """Clauses whose prices rise to their entitled values."""
    set_prices: tuple[SetPrice, ...] = ()
    add: tuple[Component, ...] = ()
    end: tuple[str, ...] = ()
    """Components that are charged for the last time on the day before."""


@cache
def _adapter() -> TypeAdapter[Plan]:
    return TypeAdapter(Plan)


def plan_to_json(plan: Plan) -> dict[str, Any]:
    return dict(_adapter().dump_python(plan, mode="json", exclude_defaults=True))


def plan_from_json(document: dict[str, Any]) -> Plan:
    return _adapter().validate_python(document)
