from billing.tasks import bills, runs

__all__ = ["bills", "runs"]
