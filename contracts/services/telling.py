"""Mails about a change that the customer would want to stop, if someone else had made it."""

from collections.abc import Iterable

from contracts.models import Customer
from contracts.queries.access import portal_logins
from core.models import User
from core.queries import the_utility
from core.services.mail import compose_mail, queue_mails


def tell_customer(customer: Customer, template: str, **context: object) -> None:
    """At the customer's address, and at that of each login."""
    addresses = [customer.email, *(login.email for login in portal_logins(customer))]
    _tell(addresses, template, customer=customer, **context)


def tell_old_address(customer: Customer, *, old: str) -> None:
    """Also if there is no new one, or an address could be changed unseen in two steps."""
    if customer.email.lower() != old.lower():
        _tell([old], "mail/customer_address_changed.txt", customer=customer, new_address=customer.email)


def _tell(addresses: Iterable[str], template: str, **context: object) -> None:
    if not (known := {address.lower(): address for address in addresses if address}):
        return
    languages = dict(User.objects.filter(email__in=known).values_list("email", "language"))
    context["utility"] = the_utility()
    queue_mails(
        [
            compose_mail(to=to, template=template, context=context, language=languages.get(key, "de"))
            for key, to in sorted(known.items())
        ]
    )
