from billing.tasks import bills, information, letters, runs

__all__ = ["bills", "information", "letters", "runs"]
