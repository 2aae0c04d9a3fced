"""Asking every route as everyone, against tests/portal/who_may.txt."""

import re
from contextlib import contextmanager
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest import mock

from allauth.account.auth_backends import AuthenticationBackend
from django.contrib import admin
from django.db import connection, transaction
from django.template.backends.django import Template
from django.test import Client, override_settings

from core.models import ApiToken, User
from core.roles import STAFF
from core.services.tokens import create_token
from portal.demo import roster
from portal.demo.customers import contract_of
from tests.support.people import client_of

TABLE = Path(__file__).parents[1] / "portal" / "who_may.txt"

_STAFF = {str(role) for role in STAFF}
_GROUPS = {
    "nobody": set(),
    "office": {"operator", "management"},
    "staff": _STAFF,
    "customers": {"owner", "neighbour"},
    "signed-in": {"owner", "neighbour", *_STAFF},
    "everyone": {"visitor", "owner", "neighbour", *_STAFF},
}
_DJANGOS_OWN = re.compile(r"(/admin/\w+/\w+/)(.+)")
_WRITE = re.compile(r'\s*(?:INSERT INTO|UPDATE|DELETE FROM) "?(\w+)', re.IGNORECASE)
_WITHOUT_A_FORM = ("list.<extension>", "<object_id>/history/", "/<object_id>/")
# A session's key, the day on which a token was last used, and a PDF that is rendered when it is first asked for.
_WRITTEN_WHILE_READING = {"django_session", "core_apitoken", "core_document", "billing_letter", "tariffs_sheetpdf"}
# The first notes whether the bill is outdated, and the second rolls its trial back.
_RECALCULATING = ("/admin/billing/bill/<object_id>/change/", "/admin/billing/bill/<object_id>/correct/")


@dataclass(frozen=True)
class Rule:
    opens: set[str]
    sends: set[str]


class Table:
    def __init__(self):
        lines = [line.split() for line in TABLE.read_text().splitlines() if line.startswith("/")]
        self.lines = {name: Rule(_people(columns[0]), _people(columns[-1])) for name, *columns in lines}

    def rule_for(self, name):
        if name in self.lines or not (match := _DJANGOS_OWN.fullmatch(name)):
            return self.lines.get(name)
        if match[2] in ("list.<extension>", "<object_id>/history/"):
            return self.lines.get(match[1])
        who = {"add/": set(), "<object_id>/delete/": set(), "<object_id>/": _STAFF}.get(match[2])
        return None if who is None else Rule(who, who)


def _people(column):
    return {person for word in column.split(",") for person in _GROUPS.get(word, [word])}


class KnownLogins(AuthenticationBackend):
    """No request leaves anything behind, so each login is read once."""

    read = staticmethod(cache(AuthenticationBackend().get_user))

    def get_user(self, user_id):
        return copy(self.read(user_id))


@contextmanager
def with_known_logins():
    """Finding out who asks would take two queries in each request, and a refusal needs no other."""
    with override_settings(
        SESSION_ENGINE="django.contrib.sessions.backends.signed_cookies",
        AUTHENTICATION_BACKENDS=[f"{__name__}.KnownLogins"],
    ):
        yield
    KnownLogins.read.cache_clear()


class Callers:
    def __init__(self, *, owner):
        logins = {"owner": owner, "neighbour": contract_of(roster.LANDLORD).customer.accesses.get().user}
        logins |= {role: User.objects.with_role(role).earliest("pk") for role in _STAFF}
        self.people = {"visitor": Client()} | {name: client_of(login) for name, login in logins.items()}
        tokens = {str(scope): create_token(name="Probe", scopes=[scope], by=None)[1] for scope in ApiToken.Scope}
        self.programs = {scope: Client(headers={"Authorization": f"Bearer {one}"}) for scope, one in tokens.items()}
        self.start = transaction.savepoint()

    def ask(self, who, method, address):
        """Leaves nothing behind. The response's `written` names the tables that the request wrote to."""
        client, written = (self.people | self.programs)[who], set()

        def note(execute, sql, *rest):
            if isinstance(sql, str) and (match := _WRITE.match(sql)):
                written.add(match[1])
            return execute(sql, *rest)

        cookies = deepcopy(client.cookies)
        try:
            with connection.execute_wrapper(note):
                response = getattr(client, method)(address)
                response.body = response.getvalue()
        finally:
            transaction.set_rollback(False)
            transaction.savepoint_rollback(self.start)
        client.cookies, response.written = cookies, written
        return response


def is_let_in(response):
    is_sent_to_sign_in = response.status_code == 302 and response.url.startswith(("/anmelden/?", "/admin/login/?"))
    return response.status_code not in (401, 403, 404) and not is_sent_to_sign_in


@contextmanager
def without_templates():
    """They take most of a request's time, and have no say in who is let in."""
    with mock.patch.object(Template, "render", return_value=""):
        yield


@contextmanager
def with_one_menu():
    """The admin's frame is worked out once for each person, and its menu is left out but on the home page."""
    frames, each_context = {}, admin.site.each_context

    def frame(request):
        if request.path == "/admin/" or request.user.pk not in frames:
            frames[request.user.pk] = (whole := each_context(request)) | {"sidebar_navigation": []}
            return whole
        return dict(frames[request.user.pk])

    with mock.patch.object(admin.site, "each_context", frame):
        yield


def find_page(addresses, *, rule, callers):
    """An address at which someone who may is let in, so that a refusal there cannot be for want of a record."""
    who = next((one for one in ("owner", "operator") if one in rule.opens), min(rule.opens))
    found = None
    for address in addresses:
        response = callers.ask(who, "get", address)
        if response.status_code in (200, 405):
            return who, address, response
        if found is None or (is_let_in(response) and not is_let_in(found[2])):
            found = who, address, response
    return found


def faults_of(name, address, *, rule, callers, known):
    """`known` holds the answers to a GET that are there already. A form is sent by those who may not send it."""
    everyone = [*callers.people, *(callers.programs if name.startswith("/api/") else ())]
    if name.startswith("/admin/"):
        everyone.remove("owner")
    for who in everyone:
        is_open = who in callers.programs and "visitor" in rule.opens
        may_open, may_send = is_open or who in rule.opens, is_open or who in rule.sends
        opened = known.get(who) or callers.ask(who, "get", address)
        answers = [] if opened.status_code == 405 else [("GET", opened, may_open)]
        if not answers or not (may_send or name.endswith(_WITHOUT_A_FORM)):
            answers.append(("POST", callers.ask(who, "post", address), may_send))
        for method, response, may in answers:
            if response.status_code != 405 and is_let_in(response) != may:
                yield f"{name}: {method} as {who} is {'refused' if may else 'LET IN'} ({response.status_code})"
        if name not in _RECALCULATING and (tables := opened.written - _WRITTEN_WHILE_READING):
            yield f"{name}: GET as {who} writes to {', '.join(sorted(tables))}"
