"""What every service of a customer starts with."""

from django.core.exceptions import PermissionDenied

from contracts.models import Customer
from contracts.queries.access import customers_of
from core.messages import Refusal
from core.models import User


def require_access(customer: Customer, *, by: User) -> None:
    if not customers_of(by).filter(pk=customer.pk).exists():
        raise PermissionDenied


def require_password(password: str, *, by: User) -> None:
    if not by.check_password(password):
        raise Refusal("This is not your current password.")
