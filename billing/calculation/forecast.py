"""What a year will cost at one sheet's prices."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.money import round_half_up
from core.periods import Period
from tariffs.pricing.heat import PricedSupply, price_supply
from tariffs.pricing.metered import year_share
from tariffs.pricing.sheet import Sheet
from tariffs.pricing.supply import Consumption, Supply

LEAST_OF_A_YEAR = Fraction(1, 4)
"""The use of less of a year than this is not scaled up to a whole one."""


def without_dates(sheet: Sheet) -> Sheet:
    """The sheet as if its prices had always held and always would. Never for a bill."""
    components = tuple(replace(component, awaited_from=None) for component in sheet.components)
    return replace(sheet, valid_from=date.min, valid_to=None, heat_valid_to=None, components=components)


def yearly_use(supply: Supply) -> dict[str, Decimal] | None:
    """The period's use as that of a whole year, by figure."""
    shares = {figure: year_share(supply, figure, supply.period) for figure in supply.consumption}
    if min(shares.values()) < LEAST_OF_A_YEAR:
        return None
    return {
        figure: round_half_up(Fraction(used.total) / shares[figure], 0) for figure, used in supply.consumption.items()
    }


def price_year(supply: Supply, *, year: Period, use: Mapping[str, Decimal], undated: Sheet) -> PricedSupply:
    """`year` on the last of the supply's terms and with its agreed prices, at a sheet from `without_dates`."""
    terms = replace(supply.terms[-1], start=year.start)
    consumption = {figure: Consumption(quantity) for figure, quantity in use.items()}
    return price_supply(
        replace(supply, period=year, terms=(terms,), consumption=consumption), {terms.tariff: [undated]}
    )
