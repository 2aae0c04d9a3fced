"""Celery loads only this package, so it imports every module that has tasks."""

from tariffs.tasks import changes, indices

__all__ = ["changes", "indices"]
