"""Letting a customer into the portal."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.conf import settings
from django.core import signing
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils.crypto import get_random_string

from billing.models import Letter
from billing.services.letters import NewLetter, queue_letters
from contracts.models import Contract, Customer
from contracts.services.customers import grant_access, save_customer
from core.messages import Message, Refusal
from core.models import User
from core.periods import DAY
from core.queries import the_utility
from core.roles import Role, acting_as, service
from core.services.mail import compose_mail, queue_mails
from core.services.records import locked
from portal.models import AccessCode
from portal.services.accounts import create_account, invite, lock_accounts

CODE_LIFE = timedelta(days=60)
_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
"""Without those that are mistaken for each other."""
_CODE_GROUPS, _GROUP_LENGTH = 3, 4
_CLAIM = "vorlauf.access-code"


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


def customers_to_invite(*, today: date) -> QuerySet[Customer]:
    """They are supplied, and have neither a login nor a code that still works."""
    running = Contract.objects.filter(customer=OuterRef("pk")).exclude(end_date__lt=today)
    waiting = _usable_codes(today).filter(customer=OuterRef("pk"))
    return Customer.objects.filter(Exists(running), ~Exists(waiting), accesses=None)


@service(Role.OPERATOR)
def invite_by_letter(customers: Sequence[Customer], *, today: date, by: User | None) -> list[AccessCode]:
    """A customer's earlier code stops working, since its letter may have gone astray."""
    _usable_codes(today).filter(customer__in=customers).update(valid_to=today - DAY)
    codes = ["-".join(get_random_string(_GROUP_LENGTH, _CODE_LETTERS) for _ in range(_CODE_GROUPS)) for _ in customers]
    valid_to, address = today + CODE_LIFE, settings.SITE_URL + reverse("customer:code")
    letters = [
        NewLetter(
            customer=customer,
            kind=Letter.Kind.OTHER,
            title=Message("Your access to the customer portal"),
            template="customer/invitation_pdf.html",
            context={"code": code, "address": address, "link": f"{address}?code={code}", "valid_to": valid_to},
            stylesheets=["invitation.css"],
            only_by_post=True,
        )
        for customer, code in zip(customers, codes, strict=True)
    ]
    return AccessCode.objects.bulk_create(
        AccessCode(customer_id=letter.customer_id, letter_id=letter.pk, sha256=_hashed(code), valid_to=valid_to)
        for letter, code in zip(queue_letters(letters, today=today), codes, strict=True)
    )


@service(Role.OPERATOR)
def invite_all_by_letter(*, today: date, by: User | None) -> list[AccessCode]:
    lock_accounts()
    if not (customers := list(customers_to_invite(today=today))):
        raise Refusal("There is no one left to invite.")
    return invite_by_letter(customers, today=today, by=by)


@dataclass(frozen=True)
class Claim:
    """Someone who knew a code, and has shown that they read the mail to an address."""

    code: AccessCode
    email: str

    @property
    def account(self) -> User | None:
        return User.objects.filter(email=self.email).first()


@service()
def claim_code(typed: str, *, email: str, language: str, today: date, by: None) -> None:
    """Mails a link. The code is not spent until that is followed, so a mistyped address does no harm."""
    email = email.strip().lower()
    token = signing.dumps([_code_for(typed, today=today).pk, email], salt=_CLAIM)
    context = {"link": settings.SITE_URL + reverse("customer:claim", args=[token]), "utility": the_utility()}
    queue_mails([compose_mail(to=email, template="mail/claim.txt", context=context, language=language)])


def claim_in(token: str, *, today: date) -> Claim | None:
    try:
        key, email = signing.loads(token, salt=_CLAIM, max_age=settings.PASSWORD_RESET_TIMEOUT)
    except signing.BadSignature:
        return None
    code = _usable_codes(today).filter(pk=key).first()
    return Claim(code, email) if code else None


@service()
def redeem_claim(claim: Claim, *, password: str = "", language: str, today: date, by: None) -> User:
    """An account that is there keeps its password."""
    lock_accounts()
    customer = claim.code.customer
    if account := claim.account:
        login = invite(account.email, account.name, [Role.CUSTOMER], by=None)
    else:
        login = create_account(email=claim.email, name=customer.name, roles=[Role.CUSTOMER], password=password, by=None)
        login.language = language
        login.save(update_fields=["language"])
    _spend(claim.code, login=login, today=today)
    return login


@service(Role.CUSTOMER)
def redeem_code(typed: str, *, today: date, by: User) -> Customer:
    """For a login that is signed in, such as a landlord's."""
    code = _code_for(typed, today=today)
    _spend(code, login=by, today=today)
    return code.customer


def _spend(code: AccessCode, *, login: User, today: date) -> None:
    with acting_as(login):
        if not _usable_codes(today).filter(pk=code.pk).update(used_by=login):
            raise _no_such_code()
        grant_access(code.customer, user=login, by=None)


def _usable_codes(today: date) -> QuerySet[AccessCode]:
    return AccessCode.objects.filter(used_by=None, valid_to__gte=today)


def _code_for(typed: str, *, today: date) -> AccessCode:
    code = _usable_codes(today).filter(sha256=_hashed(typed)).first()
    if code is None:
        raise _no_such_code()
    return code


def _no_such_code() -> Refusal:
    return Refusal("This code is not right, has been used or is too old. Please check it, or ask us for a new one.")


def _hashed(code: str) -> str:
    return hashlib.sha256("".join(filter(str.isalnum, code)).upper().encode()).hexdigest()
