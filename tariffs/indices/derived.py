"""Series that are computed from other series or from the utility's purchases."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.messages import Refusal
from core.money import Exact
from core.values import replace
from tariffs.indices.periods import IndexPeriod
from tariffs.indices.series import IndexValue, Series, by_period, combine


@dataclass(frozen=True)
class Purchase:
    period: IndexPeriod
    quantity: Decimal
    price: Decimal


def mean_of(inputs: Sequence[Series], *, key: str, label: str = "", base_year: int | None = None) -> Series:
    """It has a value wherever every input has one. It is on `base_year`, or else on the first input's."""
    if not inputs:
        raise Refusal("The mean %(series)s has no series to be the mean of.", series=key)
    base_year = base_year or inputs[0].base_year
    aligned = [series.on_base(base_year) for series in inputs]
    units = {f"{series.base_year}=100" if series.base_year else series.unit for series in aligned}
    if len({unit.casefold().replace(" ", "") for unit in units}) > 1:
        raise Refusal(
            "The mean %(series)s mixes different units: %(units)s.", series=key, units=sorted(u or "–" for u in units)
        )
    values = []
    for period in {period for series in aligned for period in series.values}:
        found = [value for series in aligned if (value := series.find(period))]
        if len(found) == len(aligned):
            values.append(combine(found, period=period))
    return Series(
        key=key,
        label=label,
        unit=aligned[0].unit,
        base_year=base_year,
        source="; ".join(dict.fromkeys(series.source for series in aligned if series.source)),
        values=by_period(values),
        inputs=tuple(aligned),
    )


def weighted_means(purchases: Iterable[Purchase]) -> dict[IndexPeriod, IndexValue]:
    """Each period's mean price by quantity. Purchases are confidential, so the values keep no trace of them."""
    costs: dict[IndexPeriod, Fraction] = defaultdict(Fraction)
    quantities: dict[IndexPeriod, Fraction] = defaultdict(Fraction)
    for purchase in purchases:
        if purchase.quantity <= 0:
            raise Refusal("A purchase for %(period)s needs a quantity above zero.", period=purchase.period)
        costs[purchase.period] += Fraction(purchase.quantity) * Fraction(purchase.price)
        quantities[purchase.period] += Fraction(purchase.quantity)
    return by_period(IndexValue(period, costs[period] / quantities[period]) for period in costs)


def linked(series: Series, *, base_year: int, factor: Exact) -> Series:
    """The series, knowing that its values times `factor` are on `base_year`."""
    return replace(series, factors={**series.factors, base_year: _checked(factor)})


def continued(old: Series, *, successor: Series, factor: Exact, first_period: IndexPeriod | None = None) -> Series:
    """`old`, carried on with its successor's values times `factor`: 1.25 where 125 old is 100 new.

    The successor takes over at `first_period`, or else after the last value of `old`.
    """
    ratio = _checked(factor)
    if first_period:
        kept = [value for value in old.values.values() if value.period.days.end < first_period.days.start]
    else:
        kept = list(old.values.values())
    last_day = max((value.period.days.end for value in kept), default=None)
    carried = [
        combine([value], period=period, factor=ratio)
        for period, value in successor.values.items()
        if (
            period.days.start >= first_period.days.start if first_period else not last_day or period.days.end > last_day
        )
    ]
    factors = {year: other / ratio for year, other in successor.reach().items() if year != old.base_year}
    return replace(old, values=by_period(kept + carried), factors={**factors, **old.factors})


def _checked(factor: Exact) -> Fraction:
    if factor <= 0:
        raise Refusal("A chaining factor must be above zero.")
    return Fraction(factor)
