"""Applying a sheet's price clauses. docs/clauses.md describes the rules.

`calculate_change` gives a `PriceChange`, `with_charged` lowers its prices, and `successor` makes the next version
of the sheet from it. `tariffs.clauses.wording` puts it into words.
"""

from tariffs.clauses.change import calculate_change
from tariffs.clauses.charging import share_of_each_rise, with_charged
from tariffs.clauses.matching import series_for
from tariffs.clauses.plan import DueClauses, Plan, SetPrice, plan_from_json, plan_to_json
from tariffs.clauses.readings import series_keys, window_periods
from tariffs.clauses.results import (
    Cause,
    ClauseResult,
    IndexResult,
    Outcome,
    PriceChange,
    PriceResult,
    Recovery,
    change_from_json,
    change_to_json,
)
from tariffs.clauses.schedule import due_clauses, next_due, next_due_day
from tariffs.clauses.versions import carried_into, successor
from tariffs.formulas import typeset, typeset_for_print

__all__ = [
    "Cause",
    "ClauseResult",
    "DueClauses",
    "IndexResult",
    "Outcome",
    "Plan",
    "PriceChange",
    "PriceResult",
    "Recovery",
    "SetPrice",
    "calculate_change",
    "carried_into",
    "change_from_json",
    "change_to_json",
    "due_clauses",
    "next_due",
    "next_due_day",
    "plan_from_json",
    "plan_to_json",
    "series_for",
    "series_keys",
    "share_of_each_rise",
    "successor",
    "typeset",
    "typeset_for_print",
    "window_periods",
    "with_charged",
]
