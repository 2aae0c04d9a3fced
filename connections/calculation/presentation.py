"""Costs in words, as plain data that a page prints and a letter stores."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from billing.presentation.amounts import CONNECTION_COST, CONTRIBUTION
from connections.calculation.costs import Costs, Job, connection_options, net_of_lines
from contracts.rules.options import worded_options
from core.messages import Message
from core.money import ZERO
from tariffs.pricing import wording
from tariffs.pricing.figures import FIGURE_NAMES, Figures, figure_name
from tariffs.pricing.lines import Line
from tariffs.pricing.sheet import KW, Kind, Sheet


def shown_costs(costs: Costs) -> dict[str, Any]:
    """For connections/costs.html."""
    parts = [(CONTRIBUTION, costs.contribution), (CONNECTION_COST, costs.connection)]
    return {
        "parts": [
            {"title": title, "lines": _rows(lines), "net": net_of_lines(lines)} for title, lines in parts if lines
        ],
        "net": costs.cost.net,
        "vat": [{"title": wording.vat_title(part), "amount": part.vat} for part in costs.cost.vat_sums],
        "gross": costs.cost.gross,
        "subsidies": [line.label for line in costs.subsidies.lines],
        "subsidy": -costs.subsidy,
        "after_subsidy": costs.cost.gross - costs.subsidy,
        "estimates": _rows(costs.estimates.lines),
        "estimates_gross": costs.estimates.gross,
    }


def _rows(lines: Sequence[Line]) -> list[dict[str, Any]]:
    def working(line: Line) -> list[Message]:
        arithmetic = wording.arithmetic(line)
        return [arithmetic] if arithmetic != wording.unit_price(line) else []

    return [
        {"title": wording.title(line), "net": line.net, "working": working(line), "steps": wording.derivation(line)}
        for line in lines
    ]


def shown_figures(job: Job, sheet: Sheet) -> list[tuple[Message | str, Message | str]]:
    """What the prices go by. Zeros are left out."""
    asked = {option.key for option in connection_options(sheet)}
    options = {key: text for key, text in job.options.items() if key in asked and text.strip("0.")}
    capacity = [(FIGURE_NAMES[KW], Message("%(quantity)s %(unit)s", quantity=job.capacity_kw, unit="kW"))]
    return [*(capacity if job.capacity_kw else []), *worded_options([sheet], options)]


def overrun_note(job: Job, sheet: Sheet) -> Message | None:
    if job.overrun is None:
        return None
    return Message(
        "The builder offered %(offered)s € and measured %(measured)s €. "
        "The excess of %(excess)s € counts as “%(name)s”.",
        offered=job.overrun.offered,
        measured=job.overrun.measured,
        excess=job.overrun.excess,
        name=figure_name(sheet, job.overrun.option),
    )


def included_by(sheet: Sheet, job: Job) -> Iterator[Message]:
    """The quantities that the flat prices cover."""
    figures, replaced = Figures(sheet, job.capacity_kw, job.options), {one.replaces for one in job.agreed}
    prices = [one for one in sheet.components if one.kind is Kind.CONNECTION and one.key not in replaced]
    for one in [] if job.at_cost else prices:
        if one.included_quantity and one.charged_on and figures.apply_to(one):
            name, unit = figure_name(sheet, one.charged_on), sheet.unit_of(one.charged_on)
            yield Message(
                "%(name)s: up to %(quantity)s %(unit)s in the flat price",
                name=name,
                quantity=one.included_quantity,
                unit=unit,
            )


@dataclass(frozen=True, kw_only=True)
class Compared:
    title: Message
    quoted: Decimal
    measured: Decimal
    quoted_quantity: Message | None = None
    measured_quantity: Message | None = None
    is_total: bool = False

    @property
    def difference(self) -> Decimal:
        return self.measured - self.quoted


def compared(quote: Costs, measurement: Costs) -> list[Compared]:
    """Line by line and net, then the totals."""
    pairs: dict[tuple[str, str, int | None], list[Line | None]] = {}
    for side, costs in ((1, measurement), (0, quote)):
        for line in costs.cost.lines:
            pairs.setdefault((line.component, line.label, line.tier), [None, None])[side] = line
    rows = [
        Compared(
            title=wording.title(next(line for line in (before, after) if line)),
            quoted=before.net if before else ZERO,
            measured=after.net if after else ZERO,
            quoted_quantity=wording.quantity(before) if before else None,
            measured_quantity=wording.quantity(after) if after else None,
        )
        for before, after in pairs.values()
    ]
    return [
        *rows,
        Compared(title=Message("Net total"), quoted=quote.cost.net, measured=measurement.cost.net, is_total=True),
        Compared(title=Message("VAT"), quoted=quote.cost.vat, measured=measurement.cost.vat),
        Compared(title=Message("Gross"), quoted=quote.cost.gross, measured=measurement.cost.gross, is_total=True),
    ]
