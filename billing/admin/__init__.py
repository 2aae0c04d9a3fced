from billing.admin import bills, letters, runs, settings

__all__ = ["bills", "letters", "runs", "settings"]
