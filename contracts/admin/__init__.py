from contracts.admin import agreements, contracts, customers, meters, supply_points

__all__ = ["agreements", "contracts", "customers", "meters", "supply_points"]
