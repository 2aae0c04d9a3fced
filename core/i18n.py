"""Messages of the pure code in the reader's language."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import get_language, gettext, override

from core.messages import Message, Refusal


def language() -> str:
    return "en" if (get_language() or "").startswith("en") else "de"


def say(message: Message | Refusal) -> str:
    if isinstance(message, Refusal):
        message = message.message
    return message.render(language=language(), translate=gettext)


def in_german(message: Message) -> str:
    """For a text that is stored, or goes to a bank."""
    with override("de"):
        return say(message)


@contextmanager
def as_validation_error(field: str | None = None) -> Iterator[None]:
    """Lets a form or a model's `clean` show a refusal of the pure code."""
    try:
        yield
    except Refusal as refusal:
        raise ValidationError({field: say(refusal)} if field else say(refusal)) from refusal
