from portal.admin import accounts, changes

__all__ = ["accounts", "changes"]
