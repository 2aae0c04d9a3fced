from tariffs.models.indices import ChainingFactor, IndexSeries, IndexValue, MeanInput, Purchase
from tariffs.models.networks import Network, Tariff
from tariffs.models.sheets import SheetVersion

__all__ = ["ChainingFactor", "IndexSeries", "IndexValue", "MeanInput", "Network", "Purchase", "SheetVersion", "Tariff"]
