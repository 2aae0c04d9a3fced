from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from core.compiled import compiled
from tariffs.models import MonthlyDegreeDays, Network, NetworkYear


def network_years() -> QuerySet[NetworkYear]:
    """With what `NetworkYear.balance` needs."""
    return NetworkYear.objects.prefetch_related("mix", "fuels")


def published_years(network: Network) -> list[NetworkYear]:
    """The newest first, for the website (AVBFernwärmeV § 1a, FFVAV § 5(3)). Provisional figures are not published."""
    return list(network_years().filter(network=network, is_provisional=False))


@compiled
def _degree_days(network_ids: Iterable[int]) -> QuerySet[Any, Any]:
    return MonthlyDegreeDays.objects.filter(network__in=network_ids).values_list("network_id", "month", "value")


def load_degree_days(network_ids: Iterable[int]) -> dict[int, dict[date, Decimal]]:
    """By network and the first day of the month."""
    found: dict[int, dict[date, Decimal]] = defaultdict(dict)
    for network, month, value in _degree_days(network_ids):
        found[network][month] = value
    return found
