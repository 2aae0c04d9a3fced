"""A tariff's approved versions, with the days on which each really applies."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from core.compiled import compiled
from core.models import State
from tariffs.models import Announcement, SheetVersion
from tariffs.pricing.announcements import Approved, Effect, effects
from tariffs.pricing.sheet import Sheet


@dataclass(frozen=True)
class Stage:
    version: SheetVersion
    sheet: Sheet
    """As it was approved."""
    announced: date | None
    effect: Effect

    @property
    def start(self) -> date:
        return self.effect.sheet.valid_from

    @property
    def is_late(self) -> bool:
        return self.start > self.sheet.valid_from

    @property
    def lacks_announcement(self) -> bool:
        return self.effect.applies and not self.effect.is_first and self.announced is None


@compiled
def _approved(tariff_ids: Iterable[int]) -> QuerySet[Any]:
    first_recorded = Announcement.objects.filter(version=OuterRef("pk")).order_by("pk").values("date")[:1]
    approved = SheetVersion.objects.filter(tariff__in=tariff_ids, state=State.APPROVED)
    return approved.annotate(announced=Subquery(first_recorded)).order_by("decided_at", "pk")


def timelines(tariff_ids: Iterable[int]) -> dict[int, list[Stage]]:
    """By tariff and in the order of their starts, replaced versions included. One query."""
    by_tariff = defaultdict(list)
    for version in _approved(tariff_ids):
        by_tariff[version.tariff_id].append((version, Approved(version.sheet, version.announced)))
    found: dict[int, list[Stage]] = defaultdict(list)
    for tariff, pairs in by_tariff.items():
        both = zip(pairs, effects([one for _, one in pairs]), strict=True)
        stages = (Stage(version, one.sheet, one.announced, effect) for (version, one), effect in both)
        found[tariff] = sorted(stages, key=lambda stage: stage.start)
    return found


def stage_of(version: SheetVersion) -> Stage | None:
    """None unless it is approved."""
    return next((one for one in timelines([version.tariff_id])[version.tariff_id] if one.version == version), None)
