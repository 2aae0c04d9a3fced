from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from tariffs.models import MonthlyDegreeDays, Network, NetworkYear


def network_years() -> QuerySet[NetworkYear]:
    """With what `NetworkYear.balance` needs."""
    return NetworkYear.objects.prefetch_related("mix", "fuels")


def published_years(network: Network) -> list[NetworkYear]:
    """The newest first, for the website (AVBFernwärmeV § 1a, FFVAV § 5(3)). Provisional figures are not published."""
    return list(network_years().filter(network=network, is_provisional=False))


def load_degree_days(network_ids: Iterable[int]) -> dict[int, dict[date, Decimal]]:
    """By network and the first day of the month."""
    found: dict[int, dict[date, Decimal]] = defaultdict(dict)
    rows = MonthlyDegreeDays.objects.filter(network__in=list(network_ids))
    for network, month, value in rows.values_list("network_id", "month", "value"):
        found[network][month] = value
    return found
