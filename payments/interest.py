"""Default interest (BGB § 288), day by day on the principal that was open."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.legal import BaseRates
from core.money import ZERO, cents, product
from core.periods import DAY, Period, year_of
from tariffs.checker.law import BUSINESS_MARGIN, CONSUMER_MARGIN
from tariffs.pricing.sheet import Sheet

FLAT_SUM = Decimal("40.00")
"""What a debtor who is no consumer owes for each late payment (BGB § 288(5))."""


@dataclass(frozen=True)
class Principal:
    amount: Decimal
    settlements: Sequence[tuple[date, Decimal]] = ()
    """What was paid or waived, by its day. A payment that came back has paid nothing and is not among them."""

    def open_on(self, day: date) -> Decimal:
        """A payment counts from the day after it."""
        return self.amount - sum((amount for paid, amount in self.settlements if paid < day), ZERO)


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """Days with one principal and one rate, within one half year."""

    period: Period
    principal: Decimal
    base_rate: Decimal
    margin: Decimal

    @property
    def percent(self) -> Decimal:
        return max(self.base_rate + self.margin, ZERO)

    @property
    def days_in_year(self) -> int:
        return year_of(self.period.start).days

    @property
    def amount(self) -> Decimal:
        return cents(product(self.principal, self.percent, self.period.days, over=100 * self.days_in_year))


@dataclass(frozen=True)
class Interest:
    stretches: tuple[Stretch, ...] = ()

    @property
    def amount(self) -> Decimal:
        """Each stretch is rounded, so that the printed lines add up."""
        return sum((stretch.amount for stretch in self.stretches), ZERO)


def margin_for(sheet: Sheet | None, *, is_consumer: bool) -> Decimal:
    """In points above the base rate: the sheet's own, or else the statute's."""
    own = None
    if sheet:
        own = sheet.interest_margin_consumer if is_consumer else sheet.interest_margin_business
    return Decimal(CONSUMER_MARGIN if is_consumer else BUSINESS_MARGIN) if own is None else own


def default_interest(
    principal: Principal, *, due: date, until: date, charged_to: date | None = None, margin: Decimal, rates: BaseRates
) -> Interest:
    """From the day after `due`, or after the last day that has been charged, through `until`."""
    first = max(due, charged_to or due) + DAY
    if until < first:
        return Interest()
    parts = Period(first, until).cut_at(paid + DAY for paid, _ in principal.settlements)
    return Interest(
        tuple(
            Stretch(period=days, principal=amount, base_rate=rate, margin=margin)
            for part in parts
            if (amount := principal.open_on(part.start)) > 0
            for days, rate in rates.stretches(part)
        )
    )
