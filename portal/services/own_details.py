"""What a customer changes without a decision: address, delivery, mail address and mandate."""

from datetime import date

from django.conf import settings
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from contracts.models import Contract, Customer, Mandate
from contracts.queries.access import customers_of
from contracts.services.customers import save_customer
from contracts.services.mandates import end_mandate
from contracts.services.telling import tell_customer, tell_old_address
from core.i18n import in_german
from core.messages import Message, Refusal
from core.models import User
from core.queries import the_utility
from core.roles import Role, acting_as, service
from core.services.mail import compose_mail, queue_mails
from core.services.records import locked
from payments.services.sepa_notices import add_mandate
from portal.services.accounts import change_account
from portal.services.on_behalf import require_access, require_password

_NEW_ADDRESS = "vorlauf.new-address"


@service(Role.CUSTOMER)
def change_address(
    customer: Customer, *, care_of: str, street: str, postcode: str, town: str, country: str, phone: str, by: User
) -> Customer:
    """Not the name, since another name is another party to the contract."""
    require_access(customer, by=by)
    customer = locked(customer)
    customer.care_of, customer.street, customer.postcode = care_of, street, postcode
    customer.town, customer.country, customer.phone = town, country, phone
    with acting_as(by):
        return save_customer(customer, by=None)


@service(Role.CUSTOMER)
def change_delivery(
    customer: Customer, *, delivery: str, to_own_address: bool = False, password: str = "", by: User
) -> Customer:
    """Mail can be sent only to the customer's address so far, or to the login's own, which has been proved."""
    require_access(customer, by=by)
    customer = locked(customer)
    if to_own_address and customer.email.lower() != by.email:
        require_password(password, by=by)
        old, customer.email = customer.email, by.email
        tell_old_address(customer, old=old)
    customer.delivery = delivery
    with acting_as(by):
        return save_customer(customer, by=None)


@service(Role.CUSTOMER)
def ask_for_new_email(*, email: str, password: str, by: User) -> None:
    """It holds once the link is followed. Whether it is in use already shows only then, to its owner."""
    require_password(password, by=by)
    email = email.strip().lower()
    if by.is_staff:
        raise Refusal("Only an administrator changes the address of a staff account.")
    if email == by.email:
        raise Refusal("That is your address already.")
    token = signing.dumps(email, salt=_salt(by))
    link = settings.SITE_URL + reverse("customer:confirm_email", args=[token])
    context = {"user": by, "link": link, "utility": the_utility()}
    queue_mails([compose_mail(to=email, template="mail/confirm_address.txt", context=context, language=by.language)])


def new_email_in(token: str, *, login: User) -> str | None:
    try:
        return str(signing.loads(token, salt=_salt(login), max_age=settings.PASSWORD_RESET_TIMEOUT))
    except signing.BadSignature:
        return None


@service(Role.CUSTOMER)
def confirm_new_email(token: str, *, by: User) -> User:
    """Customers whose mail went to the old address follow."""
    edited = User.objects.get(pk=by.pk)
    old, new = edited.email, new_email_in(token, login=edited)
    if new is None or edited.is_staff:
        raise Refusal("This link no longer works")
    if User.objects.filter(email=new).exists():
        raise Refusal("This address already has an account of its own. Please call us, and we will give it access.")
    edited.email = new
    with acting_as(by):
        account = change_account(edited, by=None)
        for customer in customers_of(account).filter(email__iexact=old).order_by("pk").select_for_update(no_key=True):
            customer.email = new
            save_customer(customer, by=None)
    return account


@service(Role.CUSTOMER)
def give_mandate(
    customer: Customer,
    *,
    contract: Contract | None = None,
    holder: str,
    iban: str,
    bic: str = "",
    password: str,
    today: date,
    by: User,
) -> Mandate:
    require_access(customer, by=by)
    if contract and contract.customer_id != customer.pk:
        raise PermissionDenied
    require_password(password, by=by)
    mandate = Mandate(
        customer=customer,
        contract=contract,
        holder=holder,
        iban=iban,
        bic=bic,
        signed_date=today,
        notice_days=the_utility().debit_notice_days,
    )
    with acting_as(by):
        mandate = add_mandate(mandate, today=today, by=None)
    tell_customer(customer, "mail/mandate_given.txt", mandate=mandate, login=by)
    return mandate


@service(Role.CUSTOMER)
def revoke_mandate(mandate: Mandate, *, password: str, today: date, by: User) -> Mandate:
    customer = mandate.customer
    require_access(customer, by=by)
    require_password(password, by=by)
    with acting_as(by):
        mandate = end_mandate(mandate, reason=in_german(Message("Revoked in the portal")), today=today, by=None)
    tell_customer(customer, "mail/mandate_revoked.txt", mandate=mandate, login=by)
    return mandate


def _salt(login: User) -> str:
    """Another address or password spoils the link."""
    return f"{_NEW_ADDRESS}:{login.pk}:{login.email}:{login.password}"
