from portal.tasks import movein, operations

__all__ = ["movein", "operations"]
