"""Customers, and the logins that may see them."""

from contracts.models import Customer, CustomerAccess
from contracts.services.numbers import next_numbers
from contracts.services.telling import tell_old_address
from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import delete_unused, locked, save_valid


@service(Role.OPERATOR)
def save_customer(customer: Customer, *, by: User | None) -> Customer:
    """Where an operator changes the mail address, the old one is told. The portal's services do that themselves."""
    stored = locked(customer) if customer.pk else None
    if not customer.number:
        customer.number = stored.number if stored else next_numbers(Customer)[0]
    save_valid(customer)
    if by and stored:
        tell_old_address(customer, old=stored.email)
    return customer


@service(Role.OPERATOR)
def delete_customer(customer: Customer, *, by: User | None) -> None:
    delete_unused(customer)


@service(Role.OPERATOR)
def grant_access(customer: Customer, *, user: User, by: User | None) -> CustomerAccess:
    """Granting it again changes nothing."""
    if Role.CUSTOMER not in user.roles:
        raise Refusal(
            "The account %(email)s is not a customer's. An administrator can give it that role.", email=user.email
        )
    return CustomerAccess.objects.get_or_create(customer=customer, user=user)[0]


@service(Role.OPERATOR)
def revoke_access(customer: Customer, *, user: User, by: User | None) -> None:
    CustomerAccess.objects.filter(customer=customer, user=user).delete()
