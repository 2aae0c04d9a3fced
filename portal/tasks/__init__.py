from portal.tasks import movein

__all__ = ["movein"]
