"""The approved sheets, loaded for the engine."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from core.models import State
from tariffs.models import SheetVersion
from tariffs.pricing.sheet import Sheet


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


@dataclass(frozen=True)
class Catalogue:
    """Sheets as the engine takes them. A tariff's name there is its id."""

    tariffs: dict[str, list[Sheet]]
    version_ids: dict[int, int]
    """By the identity of the sheet, since equal sheets can belong to different tariffs."""

    def version_id(self, sheet: Sheet) -> int:
        return self.version_ids[id(sheet)]


def catalogue_of(versions: Iterable[SheetVersion]) -> Catalogue:
    catalogue = Catalogue(defaultdict(list), {})
    for version in versions:
        sheet = version.sheet
        catalogue.tariffs[str(version.tariff_id)].append(sheet)
        catalogue.version_ids[id(sheet)] = version.pk
    return catalogue


def load_catalogue(tariff_ids: Iterable[int]) -> Catalogue:
    return catalogue_of(version for versions in versions_in_force(tariff_ids).values() for version in versions)
