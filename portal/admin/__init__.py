from portal.admin import accounts, changes, contracts, customers, movein, network_years, publication

__all__ = ["accounts", "changes", "contracts", "customers", "movein", "network_years", "publication"]
