"""The only place that rounds."""

import math
from collections.abc import Sequence
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

Exact = Decimal | Fraction | int

ZERO = Decimal("0.00")

_SHOWN_PLACES = 6
_UNROUNDED = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
"""Multiplies exactly, and rounds only when it is told the places."""
_CENT, _MILLIONTH = Decimal("0.01"), Decimal(1).scaleb(-_SHOWN_PLACES)
_times, _quantize, _without_minus_zero = _UNROUNDED.multiply, _UNROUNDED.quantize, _UNROUNDED.plus


def round_half_up(value: Exact, places: int) -> Decimal:
    """Commercial rounding: a half goes away from zero."""
    return _rounded(*value.as_integer_ratio(), places)


def cut(value: Exact, places: int) -> Decimal:
    """Drop the digits after `places` without rounding."""
    numerator, denominator = value.as_integer_ratio()
    digits = abs(numerator) * 10**places // denominator
    return _decimal(-digits if numerator < 0 else digits, places)


def product(*factors: Exact, over: Exact = 1) -> Fraction:
    """Exact, and several times as quick as multiplying fractions."""
    return Fraction(*_product(factors, over))


def cents_of(quantity: Decimal, price: Exact, scale: Decimal, share: Fraction | None) -> tuple[Decimal, Decimal | None]:
    """The product in cents and, if that took rounding, as `shortest` shows it."""
    if isinstance(price, Decimal) and (share is None or share.denominator == 1):
        exact = _times(_times(quantity, price), scale if share is None else scale * share.numerator)
        amount = _quantize(exact, _CENT) or ZERO
        return amount, None if amount == exact else _trimmed(_without_minus_zero(_quantize(exact, _MILLIONTH)))
    numerator, denominator = _product((quantity, price, scale, 1 if share is None else share), 1)
    shown = _shortest(numerator, denominator, _SHOWN_PLACES) if 100 * numerator % denominator else None
    return _rounded(numerator, denominator, 2), shown


def whole_numbers(values: Sequence[Exact]) -> list[int]:
    """In the same proportions."""
    ratios = [value.as_integer_ratio() for value in values]
    common = math.lcm(*(below for _, below in ratios))
    return [above * (common // below) for above, below in ratios]


def cents(value: Exact) -> Decimal:
    if isinstance(value, Decimal):
        return _quantize(value, _CENT) or ZERO
    numerator, denominator = value.as_integer_ratio()
    return _rounded(numerator, denominator, 2)


def shortest(value: Exact, places: int = _SHOWN_PLACES) -> Decimal:
    """The value for display: rounded to `places`, without trailing zeros."""
    numerator, denominator = value.as_integer_ratio()
    return Decimal(numerator) if denominator == 1 else _shortest(numerator, denominator, places)


def split(total: Decimal, weights: Sequence[Exact], *, places: int = 0) -> list[Decimal]:
    """Share `total` by weights that are not negative. The running total is rounded, so the parts add up."""
    if len(weights) == 1:
        return [total]
    return split_by_counts(total, whole_numbers(weights), places=places)


def split_by_counts(total: Decimal, counts: Sequence[int], *, places: int = 0) -> list[Decimal]:
    parts, running, whole, given = [], 0, sum(counts), Decimal(0)
    above, below = total.as_integer_ratio()
    for count in counts:
        running += count
        reached = total if running == whole else _rounded(above * running, below * whole, places)
        # A total with more places than the parts can be overshot by rounding up.
        if abs(reached) > abs(total):
            reached = total
        parts.append(reached - given)
        given = reached
    return parts


def _product(factors: Sequence[Exact], over: Exact) -> tuple[int, int]:
    denominator, numerator = over.as_integer_ratio()
    for factor in factors:
        above, below = factor.as_integer_ratio()
        numerator, denominator = numerator * above, denominator * below
    return numerator, denominator


def _shortest(numerator: int, denominator: int, places: int) -> Decimal:
    return _trimmed(_rounded(numerator, denominator, places))


def _trimmed(rounded: Decimal) -> Decimal:
    whole = rounded.to_integral_value()
    return whole if whole == rounded else rounded.normalize(_UNROUNDED)


def _rounded(numerator: int, denominator: int, places: int) -> Decimal:
    digits = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    whole = Decimal(-digits if numerator < 0 else digits)
    return whole.scaleb(-places, _UNROUNDED) if places else whole


def _decimal(digits: int, places: int) -> Decimal:
    return Decimal(digits).scaleb(-places, _UNROUNDED)
