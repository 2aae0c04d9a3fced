from portal.admin import accounts, changes, network_years, publication

__all__ = ["accounts", "changes", "network_years", "publication"]
