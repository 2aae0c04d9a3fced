from billing.admin import account, bills, charges, goodwill, instalments, letters, monthly, readings, runs, settings

__all__ = [
    "account",
    "bills",
    "charges",
    "goodwill",
    "instalments",
    "letters",
    "monthly",
    "readings",
    "runs",
    "settings",
]
