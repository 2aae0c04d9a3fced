from payments.admin.dunning import accounts, interruptions, pauses, reminders, settings

__all__ = ["accounts", "interruptions", "pauses", "reminders", "settings"]
