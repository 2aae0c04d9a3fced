from portal.admin import accounts, changes, customers, network_years, publication

__all__ = ["accounts", "changes", "customers", "network_years", "publication"]
