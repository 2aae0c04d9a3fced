from billing.tasks import bills, information, letters, price_notices, runs

__all__ = ["bills", "information", "letters", "price_notices", "runs"]
