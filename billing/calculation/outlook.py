"""Whether the instalments will cover the billing year, and how far a customer may move them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from billing.calculation.consumption import Case
from billing.calculation.parts import depends_on_peak, sheets_in
from core.money import ZERO, cents, round_half_up
from core.periods import DAY, Period
from core.values import replace
from tariffs.pricing.forecast import usual_use, without_dates
from tariffs.pricing.heat import price_supply
from tariffs.pricing.metered import year_share
from tariffs.pricing.sheet import KWH, PEAK_KW
from tariffs.pricing.supply import Consumption

CLOSE_ENOUGH = Fraction(3, 100)
"""Of the cost. A forecast is no more exact than this."""


@dataclass(frozen=True, kw_only=True)
class Outlook:
    period: Period
    read_to: date | None
    read_kwh: Decimal
    expected_kwh: Decimal
    """For the days after `read_to`."""
    cost: Decimal
    instalments: Mapping[date, Decimal]
    """All of the period, paid or not."""

    @property
    def kwh(self) -> Decimal:
        return self.read_kwh + self.expected_kwh

    @property
    def covered(self) -> Decimal:
        return sum(self.instalments.values(), ZERO)

    @property
    def shortfall(self) -> Decimal:
        """Below zero for a credit."""
        return self.cost - self.covered

    @property
    def is_close(self) -> bool:
        return abs(self.shortfall) <= CLOSE_ENOUGH * Fraction(self.cost)

    @property
    def about(self) -> Decimal:
        return round_half_up(abs(self.shortfall), 0)

    def covering_instalment(self, valid_from: date) -> Decimal | None:
        """The amount from that day on with which the year comes out even. None if there is no such amount."""
        left = [amount for day, amount in self.instalments.items() if day >= valid_from]
        amount = round_half_up(Fraction(sum(left) + self.shortfall) / len(left), 0) if left else ZERO
        return cents(amount) if amount > 0 else None


def outlook_for(
    case: Case,
    period: Period,
    *,
    yearly: Mapping[str, Decimal],
    read_to: date | None,
    read_kwh: Decimal,
    instalments: Mapping[date, Decimal],
    charges: Decimal = ZERO,
) -> Outlook:
    """Each day at its own approved prices, the last of which are taken to go on."""
    tariffs = {
        key: [replace(without_dates(sheet), valid_from=sheet.valid_from) for sheet in sheets]
        for key, sheets in case.tariffs.items()
    }
    supply = case.supply(period)

    def expected(figure: str, days: Period | None) -> Decimal:
        return round_half_up(Fraction(yearly[figure]) * year_share(supply, figure, days), 0) if days else Decimal(0)

    rest = expected(KWH, period.within(read_to and read_to + DAY, None))
    sheets = (sheet for terms in supply.terms for sheet in sheets_in(tariffs[terms.tariff], period))
    use = {figure: quantity for sheet in sheets for figure, quantity in usual_use(sheet).items()}
    use |= {figure: expected(figure, period) for figure in yearly} | {KWH: read_kwh + rest}
    terms = supply.terms
    if depends_on_peak(terms, tariffs, period):
        peak = max((kw for day, kw in case.peaks if day in period), default=terms[-1].capacity_kw)
        terms = tuple(replace(one, options={PEAK_KW: f"{peak:f}", **one.options}) for one in terms)
    supply = replace(supply, terms=terms, consumption={figure: Consumption(used) for figure, used in use.items()})
    cost = price_supply(supply, tariffs).gross + charges
    return Outlook(
        period=period, read_to=read_to, read_kwh=read_kwh, expected_kwh=rest, cost=cost, instalments=instalments
    )


@dataclass(frozen=True)
class Limits:
    lowest: Decimal
    highest: Decimal

    def __contains__(self, amount: Decimal) -> bool:
        return self.lowest <= amount <= self.highest


def limits_of(*, calculated: Decimal, current: Decimal, cut_percent: int, raise_percent: int) -> Limits:
    """Counted from the calculated amount, so that one change after another gets no further than the first."""
    lowest, highest = (
        cents(round_half_up(Fraction(calculated) * (100 + percent) / 100, 0))
        for percent in (-cut_percent, raise_percent)
    )
    return Limits(max(min(lowest, current), Decimal("1.00")), max(highest, current))
