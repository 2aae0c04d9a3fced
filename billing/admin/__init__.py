from billing.admin import bills, runs, settings

__all__ = ["bills", "runs", "settings"]
