from billing.admin import account, bills, charges, goodwill, instalments, letters, monthly, runs, settings

__all__ = ["account", "bills", "charges", "goodwill", "instalments", "letters", "monthly", "runs", "settings"]
