from tariffs.admin import degree_days, indices, network_years, sheets

__all__ = ["degree_days", "indices", "network_years", "sheets"]
