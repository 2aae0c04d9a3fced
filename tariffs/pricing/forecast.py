"""What a year would cost at one sheet's prices. Never for a bill."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from core.periods import Period
from core.values import replace
from tariffs.pricing.figures import option_value
from tariffs.pricing.heat import PricedSupply, price_supply
from tariffs.pricing.sheet import PEAK_KW, OptionKind, Sheet
from tariffs.pricing.supply import Consumption, Supply


def without_expiry(sheet: Sheet) -> Sheet:
    """The sheet as if it had always held and always would."""
    return replace(sheet, valid_from=date.min, valid_to=None, heat_valid_to=None)


def without_dates(sheet: Sheet) -> Sheet:
    """The same, with the old price standing in for one that is awaited."""
    components = tuple(replace(component, awaited_from=None) for component in sheet.components)
    return without_expiry(replace(sheet, components=components))


def usual_use(sheet: Sheet) -> dict[str, Decimal]:
    """For each metered quantity besides heat whose use is not known: its default, or nothing."""
    metered = (option for option in sheet.options if option.kind is OptionKind.METERED)
    return {option.key: Decimal(option_value(option, option.default or "0")) for option in metered}


def price_year(supply: Supply, *, year: Period, use: Mapping[str, Decimal], undated: Sheet) -> PricedSupply:
    """`year` on the last of the supply's terms and with its agreed prices, at a sheet that holds throughout.

    The capacity stands in for a peak that is not known.
    """
    last = supply.terms[-1]
    terms = replace(last, start=year.start, options={PEAK_KW: f"{last.capacity_kw:f}", **last.options})
    consumption = {figure: Consumption(quantity) for figure, quantity in (usual_use(undated) | dict(use)).items()}
    return price_supply(
        replace(supply, period=year, terms=(terms,), consumption=consumption), {terms.tariff: [undated]}
    )
