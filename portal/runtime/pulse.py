"""A sign of life that needs both beat, which sends it, and a worker, which notes it."""

from datetime import datetime

from django.core.cache import cache

_KEY = "pulse"


def note_pulse(*, now: datetime) -> None:
    cache.set(_KEY, now, timeout=None)


def last_pulse_at() -> datetime | None:
    noted: datetime | None = cache.get(_KEY)
    return noted
