from tariffs.models.networks import Network, Tariff
from tariffs.models.sheets import SheetVersion

__all__ = ["Network", "SheetVersion", "Tariff"]
