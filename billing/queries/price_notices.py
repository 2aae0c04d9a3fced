"""Who is told of a version's new prices, what each is told, and how far the letters have come."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Count

from billing.calculation.price_notice import YearlyCost, own_moves, own_prices, reasons
from billing.models import Letter, NoticeRun
from billing.models.letters import Status
from billing.queries.impact import load_years, terms_from, vat_of
from contracts.models import Contract
from contracts.queries.terms import load_agreements, load_terms
from core.messages import Message, Refusal
from core.periods import add_months
from core.values import replace
from tariffs.models import SheetVersion
from tariffs.pricing.agreements import Agreement
from tariffs.pricing.comparison import Move, moves
from tariffs.pricing.forecast import without_dates
from tariffs.pricing.heat import price_supply
from tariffs.pricing.sheet import KWH, Kind
from tariffs.pricing.supply import Terms
from tariffs.queries.changes import changes_behind
from tariffs.queries.publication import version_before
from tariffs.queries.timeline import Stage

MONTHS_TO_REMIND = 12


def why_no_notices(stage: Stage) -> Message | None:
    if NoticeRun.objects.filter(version=stage.version).exists():
        return Message("The notices for this price sheet have been sent already.")
    return why_nothing_to_tell(stage)


def why_nothing_to_tell(stage: Stage) -> Message | None:
    before = version_before(stage.version)
    if before is None:
        return Message("A tariff's first price sheet needs none.")
    if not stage.effect.applies:
        return Message("This price sheet has been replaced by a later version.")
    moved = moves(before.sheet, stage.sheet, vat=vat_of(stage.start), day=stage.start)
    if all(move.component.kind not in (Kind.HEAT, Kind.FEE) for move in moved):
        return Message("No heat price and no fee changes.")
    if not terms_from(stage.version.tariff, stage.start).exists():
        return Message("No contract has this tariff.")
    if stage.effect.is_held:
        return Message("Record the announcement first, since it decides the day from which the prices apply.")
    return None


def notices_to_send(stages: Iterable[Stage], *, today: date) -> list[Stage]:
    """Older versions were entered as history."""
    recent = (stage for stage in stages if stage.start >= add_months(today, -MONTHS_TO_REMIND))
    return [stage for stage in recent if not stage.effect.is_first and why_no_notices(stage) is None]


@dataclass(frozen=True, kw_only=True)
class Notice:
    contract: Contract
    cost: YearlyCost | None
    problem: Message | None
    """Why there is no cost."""
    moves: list[Move]
    reasons: list[Message | str]
    awaited: list[str]
    """The labels of its prices that are not known yet."""

    @property
    def is_affected(self) -> bool:
        return bool(self.moves or (self.cost and self.cost.difference))


class Notices:
    """For a version that `why_nothing_to_tell` has nothing against. Both years bear the VAT of its first day."""

    def __init__(self, stage: Stage) -> None:
        before = version_before(stage.version)
        assert before
        self.stage, self.vat = stage, vat_of(stage.start)
        self.before, self.after = without_dates(before.sheet), without_dates(stage.sheet)
        self.moves = moves(before.sheet, stage.sheet, vat=self.vat, day=stage.start)
        self.changes = [(change.reason, change.working) for change in changes_behind(stage.version)]
        self.years = load_years(stage.version.tariff, start=stage.start, sheet=stage.sheet)
        self.contract_ids = sorted([*self.years.supplies, *self.years.without_use])

    def of(self, contract_ids: Sequence[int]) -> Iterator[Notice]:
        terms, agreements = load_terms(contract_ids), load_agreements(contract_ids)
        contracts = Contract.objects.filter(pk__in=contract_ids).select_related("customer", "supply_point")
        for contract in contracts.order_by("pk"):
            yield self._notice(contract, self._terms(terms[contract.pk]), agreements[contract.pk])

    def _terms(self, history: Sequence[Terms]) -> Terms:
        """Those with this tariff on the version's first day, or else the first after it."""
        start, tariff = self.stage.start, str(self.stage.version.tariff_id)
        begun = [one for one in history if one.start <= start]
        terms = next(one for one in [*begun[-1:], *history[len(begun) :]] if one.tariff == tariff)
        return replace(terms, start=max(start, terms.start))

    def _notice(self, contract: Contract, terms: Terms, agreements: Sequence[Agreement]) -> Notice:
        cost, problem, agreed = None, None, own_prices(agreements, terms)
        sheets = {"before": self.before, "after": self.after}
        try:
            moved = own_moves(self.moves, **sheets, terms=terms, agreements=agreements, vat=self.vat)
        except Refusal:
            # An agreement that no longer fits the sheet. The cost below is refused for the same cause.
            moved, agreed = own_moves(self.moves, **sheets, terms=terms, agreements=(), vat=self.vat), {}
        try:
            cost = self._cost(contract)
        except Refusal as refusal:
            problem = refusal.message
        keys = {move.component.key for move in moved}
        said: list[Message | str] = []
        for reason, working in self.changes:
            said += [*filter(None, [reason]), *reasons(working, sheet=self.after, components=keys, agreed=agreed)]
        awaited = [one.label for one in self.stage.sheet.heat_components if one.awaited_from]
        return Notice(contract=contract, cost=cost, problem=problem, moves=moved, reasons=said, awaited=awaited)

    def _cost(self, contract: Contract) -> YearlyCost:
        supply = self.years.supplies.get(contract.pk)
        if supply is None:
            raise Refusal("The yearly use is not known.")
        (terms,) = supply.terms
        old, new = (price_supply(supply, {terms.tariff: [sheet]}) for sheet in (self.before, self.after))
        return YearlyCost(
            kw=terms.capacity_kw,
            kwh=supply.consumption[KWH].total,
            net_before=old.net,
            net_after=new.net,
            before=old.gross,
            after=new.gross,
        )


@dataclass(frozen=True)
class Progress:
    run: NoticeRun
    counts: list[tuple[str, str, int]]
    """Status, its name, and the number of letters."""

    @property
    def total(self) -> int:
        return sum(count for *_, count in self.counts)

    @property
    def delivered(self) -> int:
        return sum(count for status, _, count in self.counts if status in (Status.MAILED, Status.POSTED))


def progress_of(version: SheetVersion) -> Progress | None:
    run = NoticeRun.objects.filter(version=version).first()
    if run is None:
        return None
    letters: Any = Letter.objects.filter(pk__in=run.letters.values("pk")).with_status()
    counts = dict(letters.order_by().values_list("status").annotate(Count("pk")))
    return Progress(run, [(status, str(name), counts[status]) for status, name in Status.choices if status in counts])
