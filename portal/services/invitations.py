"""Letting a customer into the portal."""

from contracts.models import Customer
from contracts.services.customers import grant_access, save_customer
from core.models import User
from core.queries import the_utility
from core.roles import Role, service
from core.services.mail import compose_mail, queue_mails
from core.services.records import locked
from portal.services.accounts import invite


@service(Role.OPERATOR)
def invite_customer(
    customer: Customer, *, email: str, name: str, language: str = "de", delivers_in_portal: bool, by: User | None
) -> User:
    """A new login gets a link to set its password; one that is there hears that it now sees this customer too."""
    customer = locked(customer)
    login = invite(email, name, [Role.CUSTOMER], language=language, by=by)
    is_new_access = not customer.accesses.filter(user=login).exists()
    grant_access(customer, user=login, by=by)
    if is_new_access and login.has_usable_password():
        context = {"user": login, "customer": customer, "utility": the_utility()}
        queue_mails(
            [compose_mail(to=login.email, template="mail/access.txt", context=context, language=login.language)]
        )
    if delivers_in_portal:
        customer.delivery, customer.email = Customer.Delivery.PORTAL, login.email
        save_customer(customer, by=by)
    return login
