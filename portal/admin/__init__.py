from portal.admin import accounts, changes, publication

__all__ = ["accounts", "changes", "publication"]
