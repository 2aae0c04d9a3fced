from typing import Any

from django.db.models import QuerySet

from contracts.models import Customer
from core.models import User
from core.roles import Role, has_role


def customers_of(user: Any) -> QuerySet[Customer]:
    """Whose records a login may see in the portal. An anonymous visitor or a disabled account sees nobody's."""
    return Customer.objects.filter(accesses__user=user) if has_role(user, Role.CUSTOMER) else Customer.objects.none()


def portal_logins(customer: Customer) -> list[User]:
    return list(User.objects.with_role(Role.CUSTOMER).filter(accesses__customer=customer))
