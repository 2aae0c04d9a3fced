"""Management's choice to charge less than a change allows."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from core.messages import Refusal
from core.money import round_half_up
from core.values import replace
from tariffs.clauses.results import Cause, PriceChange, PriceResult
from tariffs.clauses.wording import price_title


def with_charged(change: PriceChange, charged: Mapping[str, Decimal]) -> PriceChange:
    """`charged` is by `PriceResult.key`. Other prices stay as they are."""
    if unknown := charged.keys() - {price.key for price in change.prices}:
        raise Refusal("The price change has no price “%(key)s”.", key=min(unknown))
    prices = (_charged(price, charged[price.key]) if price.key in charged else price for price in change.prices)
    return replace(change, prices=tuple(prices))


def share_of_each_rise(change: PriceChange, percent: Decimal) -> dict[str, Decimal]:
    """For `with_charged`: the prices that pass on this share of each rise. A fall is passed on in full."""
    if not 0 <= percent <= 100:
        raise Refusal("Give the share of the rise in per cent, from 0 to 100.")
    return {
        price.key: round_half_up(
            Fraction(price.old) + Fraction(price.highest - price.old) * Fraction(percent) / 100, _places(price)
        )
        for price in change.prices
        if price.highest > price.old and price.cause not in (Cause.NONE, Cause.AWAITED)
    }


def _places(price: PriceResult) -> int:
    return max(2, *(-int(value.as_tuple().exponent) for value in (price.old, price.highest)))


def _charged(price: PriceResult, value: Decimal) -> PriceResult:
    name, places = price_title(price), _places(price)
    if value == price.new:
        return price
    if price.cause is Cause.AWAITED:
        raise Refusal("%(name)s is not known yet, so it cannot be changed.", name=name)
    if value > price.highest:
        raise Refusal("%(name)s may be at most %(highest)s.", name=name, highest=price.highest)
    if value < 0 <= price.highest:
        raise Refusal("%(name)s cannot be negative.", name=name)
    if value != round_half_up(value, places):
        raise Refusal("%(name)s has at most %(places)s decimal places.", name=name, places=places)
    return replace(price, new=round_half_up(value, places))
