"""The utility's own purchases by period, beside the means that were recorded from them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tariffs import indices
from tariffs.indices import IndexPeriod
from tariffs.models import IndexSeries, IndexValue, Purchase
from tariffs.queries.indices import newest_records


@dataclass(frozen=True)
class PeriodPurchases:
    period: IndexPeriod
    purchases: Sequence[Purchase]
    recorded: IndexValue | None

    @property
    def quantity(self) -> Decimal:
        return sum((purchase.quantity for purchase in self.purchases), Decimal(0))

    @property
    def mean(self) -> Fraction | None:
        means = indices.weighted_means(indices.Purchase(self.period, one.quantity, one.price) for one in self.purchases)
        return Fraction(means[self.period].value) if means else None

    @property
    def evidence(self) -> list[dict[str, str]]:
        """What a recorded mean keeps of its purchases."""
        return [
            {
                "date": one.delivery_date.isoformat(),
                "supplier": one.supplier,
                "reference": one.reference,
                "quantity": f"{one.quantity:f}",
                "price": f"{one.price:f}",
            }
            for one in self.purchases
        ]

    @property
    def is_outdated(self) -> bool:
        """The purchases no longer give the value that clauses use."""
        return self.recorded is not None and self.recorded.exact != self.mean


def purchases_by_period(series: IndexSeries) -> dict[IndexPeriod, PeriodPurchases]:
    """Newest first. It includes a period whose mean is recorded but whose purchases have all gone."""
    grouped: dict[IndexPeriod, list[Purchase]] = defaultdict(list)
    for purchase in series.purchases.order_by("delivery_date", "id"):
        grouped[purchase.period].append(purchase)
    recorded = {period: one for period, one in newest_records([series.pk])[series.pk].items() if one.value is not None}
    computed = {period for period, one in recorded.items() if one.origin == IndexValue.Origin.PURCHASES}
    periods = sorted(grouped.keys() | computed, reverse=True)
    return {period: PeriodPurchases(period, grouped[period], recorded.get(period)) for period in periods}
