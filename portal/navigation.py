"""The navigation of customer and public pages, and where each user starts."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.roles import STAFF, Role, has_role


@dataclass(frozen=True)
class Entry:
    label: Any
    route: str
    roles: tuple[Role, ...] = ()
    """Without roles, the entry is for everyone."""
    for_visitors: bool = False
    """Only for those who are not signed in."""


ENTRIES = [
    Entry(_("Overview"), "customer:home", (Role.CUSTOMER,)),
    Entry(_("Bills"), "customer:bills", (Role.CUSTOMER,)),
    Entry(_("Consumption"), "customer:uses", (Role.CUSTOMER,)),
    Entry(_("Self-service"), "customer:service", (Role.CUSTOMER,)),
    Entry(_("Documents"), "customer:documents", (Role.CUSTOMER,)),
    Entry(_("Prices"), "public:networks"),
    Entry(_("House connection"), "connections:start"),
    Entry(_("Office"), "admin:index", STAFF),
    Entry(_("Change password"), "account_change_password", STAFF),
    Entry(_("Sign in"), "account_login", for_visitors=True),
]


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    is_current: bool


def links_for(user: Any, *, path: str) -> list[Link]:
    """The current entry is the one with the longest address that the path starts with."""
    entries = [entry for entry in ENTRIES if not (entry.for_visitors and user.is_authenticated)]
    urls = {entry: reverse(entry.route) for entry in entries if not entry.roles or has_role(user, *entry.roles)}
    current = max((url for url in urls.values() if path.startswith(url)), key=len, default=None)
    return [Link(entry.label, url, url == current) for entry, url in urls.items()]


def home_of(user: Any) -> str:
    if not user.is_authenticated:
        return reverse("account_login")
    return reverse("admin:index" if user.is_staff else "customer:home")
