"""Saving and deleting plain master data, whose rules are all in its model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Model, ProtectedError

from core.messages import Refusal

Record = TypeVar("Record", bound=Model)


def validate(record: Model) -> None:
    try:
        record.full_clean(exclude=[field.name for field in record._meta.fields if not field.editable])
    except ValidationError as error:
        labels = {field.name: f"{field.verbose_name}: " for field in record._meta.fields} | {NON_FIELD_ERRORS: ""}
        causes = [f"{labels.get(name, '')}{text}" for name, texts in error.message_dict.items() for text in texts]
        raise Refusal("%(name)s", name=" ".join(causes)) from error


@contextmanager
def refusing_conflicts() -> Iterator[None]:
    """A constraint that fails although validation passed means that someone else was quicker."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError as error:
        raise Refusal("This conflicts with a record that is already there. Nothing was saved.") from error


def save_valid(record: Record) -> Record:
    """For services, which have checked the role and opened the transaction."""
    validate(record)
    with refusing_conflicts():
        record.save()
    return record


def delete_unused(record: Model) -> None:
    try:
        record.delete()
    except ProtectedError as error:
        raise Refusal("“%(name)s” is in use and cannot be deleted.", name=str(record)) from error


def locked(record: Record) -> Record:
    """The record as it is now, which no one else can change until the transaction ends."""
    fresh = type(record)._default_manager.select_for_update(no_key=True).filter(pk=record.pk).first()
    if fresh is None:
        raise Refusal("This record has been deleted in the meantime.")
    return fresh
