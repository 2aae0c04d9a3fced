"""All that management needs to decide on a price change, gathered for one page."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from billing.calculation.impact import Cost, Impact, Shift, impact_of
from billing.queries.impact import Years, last_billed_day, load_years, vat_of
from contracts.models import Contract
from core.charts import Svg
from core.i18n import language
from core.messages import Message, Refusal
from core.money import shortest
from core.periods import DAY
from core.values import replace
from core.vat import VatTable
from tariffs import clauses
from tariffs.checker import Finding, check_sheet
from tariffs.clauses import Cause, ClauseResult, IndexResult, Outcome, PriceResult, wording
from tariffs.indices import IndexPeriod, Series
from tariffs.indices.charts import series_chart
from tariffs.models import IndexSeries, PriceChange
from tariffs.pricing.clause_presentation import ROLE_NAMES
from tariffs.pricing.forecast import without_dates
from tariffs.pricing.presentation import net_and_gross, price_rows
from tariffs.pricing.sample import SampleCustomer, sample_customers, sample_year
from tariffs.pricing.sheet import Component, Sheet
from tariffs.queries.changes import later_versions
from tariffs.queries.indices import load_series
from tariffs.queries.sheets import version_on

MOST_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class PriceLine:
    """Each pair is net and gross. A price that starts has no `old`, and one that ends or is awaited no `new`."""

    title: Message | str
    unit: Message
    old: tuple[Decimal | None, Decimal | None] | None = None
    new: tuple[Decimal | None, Decimal | None] | None = None
    price: PriceResult | None = None
    remark: Message | None = None

    @property
    def percent(self) -> Decimal | None:
        return Shift(self.price.old, self.price.new).percent if self.price and self.new else None


@dataclass(frozen=True, kw_only=True)
class CaseLine:
    customer: SampleCustomer
    choices: list[Message | str]
    gross: Shift | None = None
    problem: Message | None = None

    @property
    def cents_per_kwh(self) -> Decimal | None:
        return self.gross.after * 100 / self.customer.kwh if self.gross else None


@dataclass(frozen=True)
class ChangePage:
    """`working` is the change's own, or has the lower prices that management is trying out."""

    change: PriceChange
    working: clauses.PriceChange
    today: date

    @property
    def is_lowered(self) -> bool:
        return any(
            mine.new < own.new for mine, own in zip(self.working.prices, self.change.working.prices, strict=True)
        )

    @cached_property
    def before(self) -> Sheet:
        return self.change.base.sheet

    @cached_property
    def after(self) -> Sheet:
        return clauses.successor(self.before, self.working)

    @cached_property
    def vat(self) -> VatTable:
        return vat_of(self.working.on)

    def _vat_percent(self, component: Component) -> Decimal:
        return self.vat.percent(component.vat, self.working.on)

    @cached_property
    def price_lines(self) -> list[PriceLine]:
        ended = {one.key for one in self.working.ended}
        lines = []
        for price in self.working.prices:
            component = self.before.component(price.component)
            if component and component.key not in ended:
                percent, is_awaited = self._vat_percent(component), price.cause is Cause.AWAITED
                line = PriceLine(
                    title=wording.price_title(price),
                    unit=wording.price_unit(price),
                    old=net_and_gross(component, price.old, percent),
                    new=None if is_awaited else net_and_gross(component, price.new, percent),
                    price=price,
                    remark=Message("not known yet") if is_awaited else None,
                )
                lines.append(line)
        for component in (*self.working.added, *self.working.ended):
            for row in price_rows(self.after, component, self._vat_percent(component)):
                line = PriceLine(title=component.label, unit=row.unit)
                if component.key in ended:
                    lines.append(replace(line, old=(row.net, row.gross), remark=Message("ends")))
                else:
                    lines.append(replace(line, new=(row.net, row.gross)))
        return lines

    @property
    def vat_percents(self) -> list[Decimal]:
        return sorted({shortest(self._vat_percent(one)) for one in self.after.heat_components})

    @property
    def waived(self) -> list[dict[str, Any]]:
        return [
            {
                "price": one,
                "title": wording.price_title(one),
                "unit": wording.price_unit(one),
                "recovery": wording.recovery(one),
            }
            for one in self.working.prices
            if one.waived and one.cause is not Cause.AWAITED
        ]

    @cached_property
    def cases(self) -> list[CaseLine]:
        how: dict[str, Any] = {
            "start": self.working.on,
            "vat": self.vat,
            "degree_days": self.change.tariff.network.degree_day_table,
        }
        lines = []
        for customer, choices in sample_customers(self.after):
            try:
                years = [sample_year(without_dates(one), customer, **how) for one in (self.before, self.after)]
                lines.append(CaseLine(customer=customer, choices=choices, gross=Shift(*(one.gross for one in years))))
            except Refusal as refusal:
                lines.append(CaseLine(customer=customer, choices=choices, problem=refusal.message))
        return lines

    @cached_property
    def years(self) -> Years:
        return load_years(self.change.tariff, start=self.working.on, sheet=self.after)

    @cached_property
    def impact(self) -> Impact:
        in_full = clauses.with_charged(
            self.working, {one.key: one.highest for one in self.working.prices if one.cause is not Cause.AWAITED}
        )
        full = clauses.successor(self.before, in_full)
        return impact_of(self.years.supplies, before=self.before, after=self.after, full=full)

    @cached_property
    def _contracts(self) -> Mapping[int, Contract]:
        hardest = (one.contract_ids[0] for one in (*self.impact.hardest_in_euros, *self.impact.hardest_in_percent))
        wanted = [*hardest, *list(self.impact.unpriced)[:MOST_NAMED], *self.years.without_use[:MOST_NAMED]]
        return Contract.objects.select_related("customer").in_bulk(wanted)

    @property
    def hardest(self) -> list[tuple[Message, list[tuple[Contract, Cost]]]]:
        rankings = [
            (Message("Hit hardest in euros"), self.impact.hardest_in_euros),
            (Message("Hit hardest in per cent"), self.impact.hardest_in_percent),
        ]
        return [
            (title, [(self._contracts[one.contract_ids[0]], one) for one in costs])
            for title, costs in rankings
            if costs
        ]

    @property
    def left_out_count(self) -> int:
        return len(self.impact.unpriced) + len(self.years.without_use)

    @property
    def left_out(self) -> list[tuple[Contract, Message]]:
        unknown = Message("It has neither enough bills nor an expected yearly use.")
        causes = [*self.impact.unpriced.items(), *((key, unknown) for key in self.years.without_use)]
        return [(self._contracts[key], cause) for key, cause in causes[:MOST_NAMED]]

    @cached_property
    def clause_cards(self) -> list[dict[str, Any]]:
        keys = {index.series for clause in self.working.clauses for index in clause.indices if index.series}
        series = load_series(keys)
        ids = {key.casefold(): pk for key, pk in IndexSeries.objects.values_list("key", "pk")}
        return [
            {
                "clause": clause,
                "formula": clauses.typeset(clause.formula, language=language()),
                "outcome": wording.outcome(clause),
                "fuel_share": wording.fuel_share(clause),
                "indices": [_index_card(index, series, ids) for index in clause.indices],
                "working": self._working_of(clause),
            }
            for clause in self.working.clauses
            if clause.was_due or clause.outcome is not Outcome.NOT_APPLIED
        ]

    def _working_of(self, clause: ClauseResult) -> list[tuple[Message | None, list[Message]]]:
        prices = [(wording.price_title(one), wording.price_working(one)) for one in self.working.prices_under(clause)]
        return [(title, lines) for title, lines in [(None, wording.clause_working(clause)), *prices] if lines]

    @cached_property
    def findings(self) -> list[Finding]:
        previous = version_on(self.change.tariff_id, self.working.on - DAY)
        return check_sheet(self.after, previous=previous.sheet if previous else None)

    @cached_property
    def warnings(self) -> list[Message]:
        """What is particular to this change. Findings that the old sheet had too are only listed further down."""
        if not self.change.is_undecided:
            return wording.warnings(self.working)
        known = {(one.code, one.component, one.clause) for one in check_sheet(self.before)}
        new = [
            one.message
            for one in self.findings
            if (one.code, one.component, one.clause) not in known and not self._is_awaited(one)
        ]
        return [
            *wording.warnings(self.working),
            *self._about_prices(),
            *self._about_later_versions(),
            *self._about_days(),
            *new,
        ]

    def _is_awaited(self, finding: Finding) -> bool:
        component = self.after.component(finding.component)
        return bool(component and component.awaited_from)

    def _about_prices(self) -> Iterator[Message]:
        if any(price.cause is Cause.SET and price.clause for price in self.working.prices):
            yield Message(
                "Prices are set by hand, not by their clause. The price sheet or the contracts must allow it."
            )
        yield from self._beside_their_clauses()
        if self.change.kind == PriceChange.Kind.RESET and not any(one.may_reset for one in self.working.clauses):
            yield Message("No clause moves far enough on this day to allow a reset. Check that an earlier move does.")

    def _about_later_versions(self) -> Iterator[Message]:
        try:
            versions = later_versions(self.change, self.working)
        except Refusal as refusal:
            versions = []
            yield refusal.message
        for later in versions:
            start = later.version.valid_from
            if later.sheet != later.version.sheet:
                yield Message("The change is also carried into the approved price sheet from %(day)s.", day=start)
            if later.kept:
                yield Message(
                    "The approved price sheet from %(day)s keeps its own prices for: %(names)s. Check them.",
                    day=start,
                    names=later.kept,
                )

    def _beside_their_clauses(self) -> Iterator[Message]:
        for clause in self.working.having(Outcome.APPLIED):
            for price in self.working.prices_under(clause):
                for step in (step for step in price.steps if step.rule == "set"):
                    name = wording.price_title(price)
                    yield Message("%(name)s: %(cause)s", name=name, cause=wording.worded(step))

    def _about_days(self) -> Iterator[Message]:
        if not self.working.changes_prices:
            return
        if billed := last_billed_day(self.change.tariff, since=self.working.on):
            yield Message(
                "Heat has been billed up to %(billed)s. Bills that the new prices would change are listed for "
                "correction.",
                billed=billed,
            )
        if self.before.must_be_announced_first:
            yield Message("The price sheet requires that new prices are announced before they take effect.")
        elif self.working.on <= self.today:
            yield Message("The new prices apply from %(day)s, so customers learn of them late.", day=self.working.on)


def _index_card(index: IndexResult, series: Mapping[str, Series], ids: Mapping[str, int]) -> dict[str, Any]:
    window = [IndexPeriod.parse(value.period) for value in index.current.values]
    chart = Svg()
    if window and (found := series.get(index.series)):
        # An old change is shown among the values of its time.
        values = {period: value for period, value in found.values.items() if period.year <= window[-1].year + 1}
        chart = series_chart(replace(found, values=values), language=language(), years=5, window=window, width=420)
    moved = index.previous and Shift(shortest(index.previous), shortest(index.current.value))
    return {
        "index": index,
        "role": ROLE_NAMES[index.role] if index.role else None,
        "window": wording.origin(index.current),
        "previous": None if index.previous is None else shortest(index.previous, 4),
        "value": shortest(index.current.value, 4),
        "percent": moved.percent if moved else None,
        "chart": chart,
        "series_id": ids.get(index.series.casefold()),
    }
