"""What every service of a customer starts with."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import connection

from contracts.models import Customer
from contracts.queries.access import customers_of
from core.messages import Refusal
from core.models import User
from core.roles import acting_as


@contextmanager
def on_behalf_of(login: User) -> Iterator[None]:
    """Services that are called as Vorlauf itself in here still name the login in the audit trail."""

    def keep_actor(execute: Callable[..., Any], sql: Any, params: Any, many: bool, context: Any) -> Any:
        names_actor = isinstance(sql, str) and sql.startswith("SELECT set_config('vorlauf.actor'")
        return execute(sql, [str(login.pk)] if names_actor else params, many, context)

    with connection.execute_wrapper(keep_actor), acting_as(login):
        yield


def require_access(customer: Customer, *, by: User) -> None:
    if not customers_of(by).filter(pk=customer.pk).exists():
        raise PermissionDenied


def require_password(password: str, *, by: User) -> None:
    if not by.check_password(password):
        raise Refusal("This is not your current password.")
