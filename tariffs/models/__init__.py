from tariffs.models.changes import CarriedVersion, PriceChange, RevisionNotice
from tariffs.models.indices import ChainingFactor, IndexSeries, IndexValue, MeanInput, Purchase
from tariffs.models.network_years import Fuel, MixShare, MonthlyDegreeDays, NetworkYear
from tariffs.models.networks import Network, Tariff
from tariffs.models.publication import Announcement, SheetPdf, SupplyTerms
from tariffs.models.sheets import SheetVersion

__all__ = [
    "Announcement",
    "CarriedVersion",
    "ChainingFactor",
    "Fuel",
    "IndexSeries",
    "IndexValue",
    "MeanInput",
    "MixShare",
    "MonthlyDegreeDays",
    "Network",
    "NetworkYear",
    "PriceChange",
    "Purchase",
    "RevisionNotice",
    "SheetPdf",
    "SheetVersion",
    "SupplyTerms",
    "Tariff",
]
