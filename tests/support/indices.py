from decimal import Decimal

from tariffs.models import IndexSeries
from tariffs.services.index_values import record_values
from tariffs.services.indices import save_series


def new_series(key, values=None, *, inputs=None, **fields):
    """`values` such as `{"2025-07": "118.2"}`."""
    series = save_series(IndexSeries(**{"key": key, "name": key, **fields}), inputs=inputs, by=None)
    if values:
        record(series, values)
    return series


def record(series, values, **options):
    return record_values(series, values={period: Decimal(text) for period, text in values.items()}, by=None, **options)
