"""Prices that are charged once: house connections and fees."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.messages import Refusal
from core.periods import Period
from core.vat import STATUTORY_VAT, VatTable
from tariffs.pricing.figures import FIGURE_NAMES, Figures, check_quantity, clean_options
from tariffs.pricing.lines import Line, Priced, fixed_lines, total
from tariffs.pricing.segments import refuse_if_awaited, sheet_on
from tariffs.pricing.sheet import KW, Component, Kind, Sheet


@dataclass(frozen=True)
class Quote:
    cost: Priced
    subsidies: Priced
    """Expected, and deducted from the gross amount."""
    estimates: Priced
    """Not binding, and no part of any total."""

    @property
    def payable(self) -> Decimal:
        return self.cost.gross - self.subsidies.gross


def sheet_in_force(sheets: Sequence[Sheet], day: date) -> Sheet:
    sheet = sheet_on(sheets, day)
    if sheet.valid_to and sheet.valid_to < day:
        raise Refusal(
            "The price sheet “%(name)s” ends on %(end)s, so %(day)s is not priced. It needs a new version.",
            name=sheet.name,
            end=sheet.valid_to,
            day=day,
        )
    return sheet


def price_once(components: Iterable[Component], figures: Figures, *, day: date, vat: VatTable) -> Priced:
    figures.check_limits(figures.sheet.options)
    lines: list[Line] = []
    for component in components:
        if component.is_charged_on(day) and figures.apply_to(component):
            refuse_if_awaited(component, Period(day, day))
            lines += fixed_lines(component, figures, earlier=lines, vat_percent=vat.percent(component.vat, day))
    return total(lines)


def quote_connection(
    sheets: Sequence[Sheet],
    *,
    day: date,
    capacity_kw: Decimal,
    options: Mapping[str, str],
    vat: VatTable = STATUTORY_VAT,
) -> Quote:
    sheet = sheet_in_force(sheets, day)
    check_quantity(FIGURE_NAMES[KW], capacity_kw)
    figures = Figures(sheet, capacity_kw, clean_options([sheet], options))

    def priced(*kinds: Kind) -> Priced:
        return price_once((one for one in sheet.components if one.kind in kinds), figures, day=day, vat=vat)

    cost = priced(Kind.CONTRIBUTION, Kind.CONNECTION)
    if not cost.lines:
        raise Refusal(
            "The price sheet “%(name)s” prices no such connection. It needs a new version or an agreed price.",
            name=sheet.name,
        )
    return Quote(cost, priced(Kind.SUBSIDY), priced(Kind.ESTIMATE))
