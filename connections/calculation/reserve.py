"""A reserve connection: how long it is held, what another year costs, and what its conversion credits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from connections.calculation.costs import Credit, Job, net_of_lines
from core.messages import Refusal
from core.periods import DAY, Period, add_months
from core.values import replace
from core.vat import VatTable
from tariffs.pricing.connection_terms import ReserveTerms
from tariffs.pricing.connection_validation import can_price_an_extension
from tariffs.pricing.figures import Figures
from tariffs.pricing.lines import Line, fixed_lines
from tariffs.pricing.one_off import sheet_in_force
from tariffs.pricing.segments import refuse_if_awaited
from tariffs.pricing.shares import TimeShare
from tariffs.pricing.sheet import Component, Per, Sheet

_A_YEAR = {Per.MONTH: TimeShare(Fraction(12), "12", ()), Per.YEAR: TimeShare(Fraction(1), "1", ())}


@dataclass(frozen=True, kw_only=True)
class Reserve:
    built: date
    years: int
    most_extensions: int
    paid: frozenset[int] = frozenset()
    """The numbers, from 1, of the extensions that have been paid."""

    @property
    def extensions(self) -> int:
        """An extension counts only if all before it do."""
        return next(count for count in range(len(self.paid) + 1) if count + 1 not in self.paid)

    @property
    def last_day(self) -> date:
        return self.year(self.extensions).end

    @property
    def can_be_extended(self) -> bool:
        return self.extensions < self.most_extensions

    def year(self, extension: int) -> Period:
        months = 12 * (self.years + extension)
        return Period(add_months(self.built, months - 12), add_months(self.built, months) - DAY)


def extension_lines(sheets: Sequence[Sheet], job: Job, *, terms: ReserveTerms, day: date, vat: VatTable) -> list[Line]:
    """A year of the prices that the agreed `terms` name, as they stand on the extension's first day.

    A sheet that has none of them any more prices it by its own terms.
    """
    sheet = sheet_in_force(sheets, day)
    if sheet.heat_end and sheet.heat_end < day:
        raise Refusal(
            "The base price for %(day)s is not known yet. Bill the extension once the new prices are approved.", day=day
        )
    figures = Figures(sheet, job.capacity_kw, job.options)
    found = _extension_prices(sheet, terms) or _extension_prices(sheet, sheet.reserve_terms)
    lines: list[Line] = []
    for price in (one for one in found if one.is_charged_on(day) and figures.apply_to(one)):
        assert price.per
        refuse_if_awaited(price, Period(day, day))
        percent = vat.percent(price.vat, day)
        lines += fixed_lines(price, figures, earlier=(), vat_percent=percent, share=_A_YEAR[price.per])
    if not lines:
        raise Refusal(
            "The price sheet of %(day)s has no price for an extension. Name one in its terms for a reserve connection.",
            day=day,
        )
    return [replace(line, label=f"Verlängerung des Vorhalteanschlusses: {line.label}") for line in lines]


def _extension_prices(sheet: Sheet, terms: ReserveTerms | None) -> list[Component]:
    keys = terms.extension_prices if terms else ()
    return [one for one in sheet.components if one.key in keys and can_price_an_extension(one)]


def credit_for(sheet: Sheet, *, bill_number: str, contribution: Sequence[Line], connection: Sequence[Line]) -> Credit:
    """Without what a full connection would have been charged on top as well, such as difficulties."""
    terms = sheet.reserve_terms
    assert terms

    def is_for_the_reserve(line: Line) -> bool:
        component = sheet.component(line.component)
        if component is None or not component.charged_on:
            return True
        return any(one.figure == terms.option and terms.choice in one.one_of for one in component.when)

    paid = net_of_lines([line for line in connection if is_for_the_reserve(line)])
    return Credit(bill_number=bill_number, contribution=net_of_lines(contribution), connection=max(paid, Decimal(0)))
