from billing.tasks import bills, letters, runs

__all__ = ["bills", "letters", "runs"]
