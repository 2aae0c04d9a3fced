"""Price changes: their working, whether it still holds, and what they do to later versions."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q

from core.messages import Message, Refusal
from core.models import AuditEntry, State
from core.values import replace
from tariffs import clauses
from tariffs.clauses.undecided import is_untouched
from tariffs.models import (
    CarriedVersion,
    ChainingFactor,
    IndexSeries,
    IndexValue,
    MeanInput,
    PriceChange,
    Purchase,
    SheetVersion,
)
from tariffs.pricing.sheet import Sheet
from tariffs.queries.indices import load_series
from tariffs.queries.sheets import version_on, versions_in_force

_NO_FIGURES = ("record_ids", "provisional", "awaited")


def changes_behind(version: SheetVersion) -> list[PriceChange]:
    """The approved changes that took effect on the version's first day, in order. None for a sheet made by hand.

    There are several where one price went ahead of another that was still awaited.
    """
    if carried := CarriedVersion.objects.filter(version=version).select_related("replaced").first():
        return changes_behind(carried.replaced)
    change = PriceChange.objects.filter(version=version).select_related("base").first()
    if change is None:
        return []
    return [*(changes_behind(change.base) if change.base.valid_from == version.valid_from else []), change]


def starting_version(tariff_id: int, day: date) -> SheetVersion:
    version = version_on(tariff_id, day)
    if version is None:
        raise Refusal("The tariff has no approved price sheet on %(day)s that a change could start from.", day=day)
    return version


def calculate(base: SheetVersion, *, on: date, plan: clauses.Plan) -> clauses.PriceChange:
    sheet = base.sheet
    return clauses.calculate_change(sheet, on=on, series=load_series(clauses.series_keys(sheet)), plan=plan)


def figures(document: Any) -> Any:
    """A stored working without what may change while every figure stays, as when a value becomes final."""
    if isinstance(document, Mapping):
        return {key: figures(item) for key, item in document.items() if key not in _NO_FIGURES}
    return [figures(item) for item in document] if isinstance(document, list) else document


def why_outdated(change: PriceChange) -> Message | None:
    """For an undecided change: why it must be calculated again before anyone decides on it."""
    if version_on(change.tariff_id, change.valid_from) != change.base:
        return Message("Another version of the price sheet has been approved since this was calculated.")
    try:
        now = clauses.change_to_json(calculate(change.base, on=change.valid_from, plan=change.plan))
    except Refusal as refusal:
        return refusal.message
    if figures(now) != figures(change.working_document):
        return Message("Index values have been revised or added since this was calculated.")
    return None


def people_behind_values(change: PriceChange) -> set[int]:
    """Who entered the index values that it read.

    And anyone who edited their series, or its purchases, means or chaining factors, since a clause was last approved.
    """
    values = IndexValue.objects.filter(pk__in=change.value_ids)
    named = Q(pk__in=values.values("series"))
    for key in {index.series for clause in change.working.clauses for index in clause.indices}:
        named |= Q(key__iexact=key)
    series, table = IndexSeries.objects.filter(named).values("pk"), IndexSeries._meta.db_table
    parts = [model._meta.db_table for model in (ChainingFactor, MeanInput, Purchase)]
    edits = AuditEntry.objects.filter(
        Q(table=table, record_id__in=series) | Q(table__in=parts, parent_table=table, parent_id__in=series)
    )
    approved = PriceChange.objects.filter(tariff=change.tariff_id, state=State.APPROVED)
    if last := approved.filter(value_ids__len__gt=0).order_by("decided_at").last():
        edits = edits.filter(at__gt=last.decided_at)
    people = {*values.values_list("created_by", flat=True), *edits.values_list("actor", flat=True)}
    return {person for person in people if person}


@dataclass(frozen=True)
class Later:
    version: SheetVersion
    sheet: Sheet
    """With the change in it."""
    kept: tuple[str, ...]
    """The labels of prices that the change moves, but that this version has set anew."""


def later_versions(change: PriceChange, working: clauses.PriceChange) -> list[Later]:
    """The approved versions that start after the change's day. Without the change, each would undo it."""
    before = change.base.sheet
    after = clauses.successor(before, working)
    versions = versions_in_force([change.tariff_id])[change.tariff_id]
    return [_later(one, before, after) for one in versions if one.valid_from > change.valid_from]


def _later(version: SheetVersion, before: Sheet, after: Sheet) -> Later:
    later = version.sheet
    own_clauses = {clause.key for clause in before.clauses if not is_untouched(clause.key, before, later)}
    kept = [
        one
        for one in after.components
        if one != before.component(one.key)
        and (one.clause in own_clauses or later.component(one.key) != before.component(one.key))
    ]
    # What is the same before and after is not carried.
    unmoved = replace(
        before,
        components=(*before.components, *kept),
        clauses=(*before.clauses, *(one for one in after.clauses if one.key in own_clauses)),
    )
    sheet = clauses.carried_into(later, before=unmoved, after=after)
    return Later(version, sheet, tuple(one.label for one in kept))
