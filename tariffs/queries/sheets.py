"""The approved sheets, loaded for the engine."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from core.i18n import say
from core.messages import Message
from core.models import State
from core.periods import DAY
from core.values import replace
from tariffs.checker import Finding, check_sheet
from tariffs.models import SheetVersion
from tariffs.pricing.sheet import Sheet
from tariffs.queries.timeline import Stage, timelines


def versions_in_force(tariff_ids: Iterable[int]) -> dict[int, list[SheetVersion]]:
    """Each tariff's approved versions by first day, without those superseded from the same day."""
    approved = SheetVersion.objects.filter(tariff__in=list(tariff_ids), state=State.APPROVED)
    latest = approved.order_by("tariff_id", "valid_from", "-decided_at").distinct("tariff_id", "valid_from")
    versions = defaultdict(list)
    for version in latest:
        versions[version.tariff_id].append(version)
    return versions


def version_on(tariff_id: int, day: date) -> SheetVersion | None:
    """The version that started last by that day, even if it has expired."""
    begun = [version for version in versions_in_force([tariff_id])[tariff_id] if version.valid_from <= day]
    return begun[-1] if begun else None


def predecessor_of(version: SheetVersion) -> SheetVersion | None:
    """The approved version whose place a draft would take on its first day."""
    return version_on(version.tariff_id, version.valid_from)


def findings_of(version: SheetVersion) -> list[Finding]:
    previous = version_on(version.tariff_id, version.valid_from - DAY)
    return check_sheet(version.sheet, previous=previous.sheet if previous else None)


def with_successors(versions: QuerySet[SheetVersion]) -> QuerySet[SheetVersion]:
    """Adds what `ending_of` needs."""
    approved = SheetVersion.objects.filter(tariff=OuterRef("tariff"), state=State.APPROVED)
    later = approved.filter(valid_from__gt=OuterRef("valid_from")).order_by("valid_from")
    same_day = approved.filter(valid_from=OuterRef("valid_from"), decided_at__gt=OuterRef("decided_at"))
    return versions.annotate(next_start=Subquery(later.values("valid_from")[:1]), is_superseded=Exists(same_day))


def ending_of(version: Any) -> Message:
    """When a version from `with_successors` really ends: at its printed expiry, or where the next one starts."""
    if version.is_approved and version.is_superseded:
        return Message("replaced by a correction")
    sheet = version.sheet
    end = min(filter(None, [sheet.valid_to, version.next_start and version.next_start - DAY]), default=None)
    if sheet.heat_valid_to and sheet.heat_valid_to < (end or date.max):
        if end:
            return Message("heat prices until %(heat)s, the others until %(day)s", heat=sheet.heat_valid_to, day=end)
        return Message("heat prices until %(heat)s, the others until further notice", heat=sheet.heat_valid_to)
    return Message("until %(day)s", day=end) if end else Message("until further notice")


@dataclass(frozen=True)
class Catalogue:
    """Sheets as the engine takes them. A tariff's name there is its id."""

    tariffs: dict[str, list[Sheet]]
    version_ids: dict[int, int]
    """By the identity of the sheet, since equal sheets can belong to different tariffs."""

    def version_id(self, sheet: Sheet) -> int:
        return self.version_ids[id(sheet)]


def catalogue_of(versions: Iterable[SheetVersion]) -> Catalogue:
    """These approved versions, even if they have been replaced since."""
    wanted = {version.pk: version.tariff_id for version in versions}
    stages = (stage for own in timelines(set(wanted.values())).values() for stage in own)
    return _catalogue(stage for stage in stages if stage.version.pk in wanted)


def load_catalogue(tariff_ids: Iterable[int]) -> Catalogue:
    """A version that must be announced first starts no earlier, and prices no heat while that is not recorded."""
    return _catalogue(stage for own in timelines(tariff_ids).values() for stage in own if stage.effect.applies)


def _catalogue(stages: Iterable[Stage]) -> Catalogue:
    catalogue = Catalogue(defaultdict(list), {})
    for stage in stages:
        sheet = stage.effect.sheet
        if stage.effect.is_held:
            # The engine's refusal quotes the name, and so tells the real cause.
            name = Message("%(name)s: announcement of the new prices not yet recorded", name=sheet.name)
            sheet = replace(sheet, name=say(name))
        catalogue.tariffs[str(stage.version.tariff_id)].append(sheet)
        catalogue.version_ids[id(sheet)] = stage.version.pk
    return catalogue
