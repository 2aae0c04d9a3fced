"""Index series: their periods, values and means, and the files they arrive in."""

from tariffs.indices.derived import Purchase, continued, linked, mean_of, weighted_means
from tariffs.indices.files import FoundSeries, IndexFile, Layout, read_index_file, read_index_text
from tariffs.indices.periods import Frequency, IndexPeriod
from tariffs.indices.series import IndexValue, Mean, MissingValues, Series, by_period

__all__ = [
    "FoundSeries",
    "Frequency",
    "IndexFile",
    "IndexPeriod",
    "IndexValue",
    "Layout",
    "Mean",
    "MissingValues",
    "Purchase",
    "Series",
    "by_period",
    "continued",
    "linked",
    "mean_of",
    "read_index_file",
    "read_index_text",
    "weighted_means",
]
