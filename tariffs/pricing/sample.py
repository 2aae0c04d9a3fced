"""What a sheet would cost a customer who does not exist."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import islice, product

from core.messages import Message
from core.periods import DAY, Period, add_months
from core.values import replace
from core.vat import VatTable
from tariffs.pricing.forecast import price_year, without_expiry
from tariffs.pricing.heat import plain_supply
from tariffs.pricing.lines import Priced
from tariffs.pricing.presentation import value_name
from tariffs.pricing.shares import DegreeDays
from tariffs.pricing.sheet import Sheet

MAX_VARIANTS = 12


@dataclass(frozen=True)
class SampleCustomer:
    name: Message
    capacity_kw: Decimal
    kwh: Decimal
    options: Mapping[str, str] = field(default_factory=dict)


# The cases by which waermepreise.info compares networks.
STANDARD_CASES = (
    SampleCustomer(Message("Single-family house"), Decimal(15), Decimal(27_000)),
    SampleCustomer(Message("Block of flats"), Decimal(160), Decimal(288_000)),
    SampleCustomer(Message("Trade and industry"), Decimal(600), Decimal(1_080_000)),
)


def year_from(start: date) -> Period:
    # A year from 29 February ends on 28 February.
    return Period(start, add_months(start.replace(day=1), 12) + (start.day - 2) * DAY)


def sample_year(
    sheet: Sheet, customer: SampleCustomer, *, start: date, vat: VatTable, degree_days: DegreeDays
) -> Priced:
    """Twelve months as if the sheet held throughout. A price that is still awaited is refused."""
    year, known = year_from(start), {key: value for key, value in customer.options.items() if key in sheet.heat_figures}
    supply = plain_supply([sheet], period=year, capacity_kw=customer.capacity_kw, kwh=customer.kwh, options=known)
    use = {figure: used.total for figure, used in supply.consumption.items()}
    supply = replace(supply, vat=vat, degree_days=degree_days)
    return price_year(supply, year=year, use=use, undated=without_expiry(sheet))


def sample_customers(sheet: Sheet) -> Iterator[tuple[SampleCustomer, list[Message | str]]]:
    """The standard cases, with their choices in words: the first in each variant, the others in one."""
    options = [option for option in sheet.options if option.values and option.key in sheet.heat_figures]
    variants = list(islice(product(*(option.values for option in options)), MAX_VARIANTS))
    for case in STANDARD_CASES:
        for values in variants if case is STANDARD_CASES[0] else variants[:1]:
            chosen = list(zip(options, values, strict=True))
            words: list[Message | str] = [
                Message("%(name)s: %(cause)s", name=option.label, cause=value_name(option, value))
                for option, value in chosen
            ]
            yield replace(case, options={option.key: value for option, value in chosen}), words
