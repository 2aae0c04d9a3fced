"""Setting up an empty installation."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.conf import settings
from django.core import signing
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import get_random_string

from core.messages import Refusal
from core.models import User, Utility
from core.roles import Role
from core.services.documents import Upload
from core.services.settings import save_utility
from portal.services.accounts import create_account, invite, lock_accounts

LINK_DAYS = 7


@dataclass(frozen=True, kw_only=True)
class Person:
    name: str
    email: str
    roles: Sequence[str]


def setup_link() -> str | None:
    """Only someone who can run commands on the server gets it, and the first account ends it."""
    if User.objects.exists():
        return None
    return settings.SITE_URL + reverse("setup", args=[_signer().sign(get_random_string(8))])


def opens_setup(token: str) -> bool:
    try:
        _signer().unsign(token, max_age=LINK_DAYS * 24 * 60 * 60)
    except signing.BadSignature:
        return False
    return not User.objects.exists()


@transaction.atomic
def set_up(*, utility: Utility, logo: Upload | None, first: Person, password: str, others: Sequence[Person]) -> User:
    """The first person becomes the administrator, and the others are invited."""
    lock_accounts()
    if User.objects.exists():
        raise Refusal("Vorlauf has already been set up.")
    addresses = [person.email.lower() for person in [first, *others]]
    for address in addresses:
        if addresses.count(address) > 1:
            raise Refusal("%(email)s is given twice. Each person needs an address of their own.", email=address)
    roles = [*first.roles, Role.ADMINISTRATOR]
    administrator = create_account(email=first.email, name=first.name, roles=roles, password=password, by=None)
    save_utility(utility, logo=logo, by=administrator)
    # Management first, so that it hears of the other grants.
    for person in sorted(others, key=lambda person: Role.MANAGEMENT not in person.roles):
        invite(person.email, person.name, person.roles, by=administrator)
    return administrator


def _signer() -> signing.TimestampSigner:
    return signing.TimestampSigner(salt="vorlauf.setup", sep=".")
