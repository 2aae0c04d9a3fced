from payments.admin.dunning import interruptions, pauses, reminders, settings

__all__ = ["interruptions", "pauses", "reminders", "settings"]
