"""Index series: their periods, values and means, and the files they arrive in."""

from tariffs.indices.derived import Purchase, continued, linked, mean_of, weighted_means
from tariffs.indices.periods import Frequency, IndexPeriod
from tariffs.indices.series import IndexValue, Mean, MissingValues, Series, by_period

__all__ = [
    "Frequency",
    "IndexPeriod",
    "IndexValue",
    "Mean",
    "MissingValues",
    "Purchase",
    "Series",
    "by_period",
    "continued",
    "linked",
    "mean_of",
    "weighted_means",
]
