from portal.admin import accounts

__all__ = ["accounts"]
