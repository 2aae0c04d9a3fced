from portal.admin import accounts, changes, contracts, customers, network_years, publication

__all__ = ["accounts", "changes", "contracts", "customers", "network_years", "publication"]
