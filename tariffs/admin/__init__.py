from tariffs.admin import indices, sheets

__all__ = ["indices", "sheets"]
