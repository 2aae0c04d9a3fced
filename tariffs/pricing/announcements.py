"""From when approved sheets apply, where new prices bind only once they are announced (AVBFernwärmeV § 4(2))."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from core.periods import DAY
from core.values import replace
from tariffs.pricing.sheet import Kind, Sheet


@dataclass(frozen=True)
class Approved:
    sheet: Sheet
    announced: date | None = None


@dataclass(frozen=True, kw_only=True)
class Effect:
    sheet: Sheet
    """As the engine takes it: from the day on which it really starts, and running on until a late successor does."""
    is_first: bool
    must_be_announced: bool
    is_held: bool
    """It must be announced and is not, so nobody knows yet whether the old prices or the new hold on its days."""
    next_start: date | None = None

    @property
    def applies(self) -> bool:
        """False for a version that another has replaced from its first day."""
        return self.sheet.valid_from < (self.next_start or date.max)

    @property
    def end(self) -> date | None:
        return self.next_start and self.next_start - DAY


def first_day_after(announced: date, sheet: Sheet) -> date:
    """The day of the announcement itself does not count (BGB § 187(1))."""
    return max(sheet.valid_from, announced + DAY)


def effects(versions: Sequence[Approved]) -> list[Effect]:
    """One for each of a tariff's versions, which come in the order of their approval.

    Once a version is announced, its start never changes and its end never comes earlier than before, whatever is
    approved later. So an issued bill can always be recomputed from the versions that it names.
    """
    own = [_by_itself(version, versions[:number]) for number, version in enumerate(versions)]
    ranked = sorted(range(len(versions)), key=lambda number: versions[number].sheet.valid_from)
    found = {}
    for place, number in enumerate(ranked):
        sheet, later = own[number].sheet, ranked[place + 1 :]
        for other in () if own[number].is_held else later:
            sheet = _running_on(sheet, since=versions[other].sheet.valid_from, until=own[other].sheet.valid_from)
        next_start = min((own[other].sheet.valid_from for other in later), default=None)
        found[number] = replace(own[number], sheet=sheet, next_start=next_start)
    return [found[number] for number in range(len(versions))]


def _by_itself(version: Approved, earlier: Sequence[Approved]) -> Effect:
    sheet = version.sheet
    begun = [one.sheet for one in reversed(earlier) if one.sheet.valid_from <= sheet.valid_from]
    # The correction of a tariff's first version is still its first.
    if all(one.valid_from == sheet.valid_from for one in begun):
        return Effect(sheet=sheet, is_first=True, must_be_announced=False, is_held=False)
    before = max(begun, key=lambda one: one.valid_from)
    # A version cannot free itself from the duty by dropping it.
    must = sheet.must_be_announced_first or before.must_be_announced_first
    if must and version.announced:
        sheet = replace(sheet, valid_from=first_day_after(version.announced, sheet))
    elif must:
        sheet = _held(sheet, before)
    return Effect(sheet=sheet, is_first=False, must_be_announced=must, is_held=must and not version.announced)


def _held(sheet: Sheet, before: Sheet) -> Sheet:
    """It prices no heat. Fees and connection prices that it leaves as they were can still be charged."""
    components = tuple(
        one
        if one.kind is Kind.HEAT or one == before.component(one.key)
        else replace(one, awaited_from=sheet.valid_from)
        for one in sheet.components
    )
    return replace(sheet, heat_valid_to=sheet.valid_from - DAY, components=components)


def _running_on(sheet: Sheet, *, since: date, until: date) -> Sheet:
    """Through the days that a successor lost by a late announcement. A gap before them stays a gap."""
    if until == since:
        return sheet

    def first_unpriced(day: date) -> date:
        return until if since <= day < until else day

    return replace(
        sheet,
        valid_to=sheet.valid_to and first_unpriced(sheet.valid_to + DAY) - DAY,
        heat_valid_to=sheet.heat_valid_to and first_unpriced(sheet.heat_valid_to + DAY) - DAY,
        components=tuple(
            replace(one, awaited_from=first_unpriced(one.awaited_from)) if one.awaited_from else one
            for one in sheet.components
        ),
    )
