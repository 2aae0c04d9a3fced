from collections.abc import Callable
from typing import TypeVar
from uuid import UUID

from django.db import transaction

from billing.models import SentForm

Result = TypeVar("Result")


def only_once(token: UUID, act: Callable[[], Result]) -> Result | None:
    """None if the form has been acted on. Its twin waits for the first to commit, and a refusal spends no token."""
    with transaction.atomic():
        _, is_first = SentForm.objects.get_or_create(token=token)
        return act() if is_first else None
