from billing.admin import bills, letters, monthly, runs, settings

__all__ = ["bills", "letters", "monthly", "runs", "settings"]
