"""Every route on a demo whose names are hostile. Loading it is slow, so one walk serves all the tests here."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from html import unescape
from unittest import mock

import pytest
from django.contrib import admin
from django.core import mail
from django.utils import timezone

from billing.models import Letter
from billing.services.letters import document_of
from core import pdf
from core.models import Document
from core.services.mail import send_next_mail
from portal.site.policy import ADMIN_POLICY, POLICY
from tests.support import stays_text
from tests.support.hostile_demo import TAG, hostile_demo
from tests.support.routes import Addresses, routes
from tests.support.walk import (
    TABLE,
    Callers,
    Table,
    faults_of,
    find_page,
    with_known_logins,
    with_one_menu,
    without_templates,
)

_FILES_ON_POST = ["/admin/payments/export/audit/"]
_PAGE_LIST = re.compile(r'href="(\?[^"]*csv=[a-z]+)"')


@dataclass
class Walk:
    access: list[str] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    names: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Places, by what `look_into` found there."""
    page_lists: dict[str, list] = field(default_factory=lambda: defaultdict(list))
    """By its name, the lines of each file of a list that has a page of its own."""
    mails: list = field(default_factory=list)

    def note(self, place, findings):
        for finding in findings:
            self.names[finding].add(place)

    def read(self, address, response, *, is_public):
        file = re.search(r"filename\*?=.*(\.\w+)", response.get("Content-Disposition", ""))
        is_page = response["Content-Type"].startswith("text/html")
        self.note(address, stays_text.look_into(response.body, name=file[1] if file else ".html" * is_page))
        if response.status_code != 200:
            return
        is_admin = address.startswith("/admin/")
        if is_page and response["Content-Security-Policy"] != (ADMIN_POLICY if is_admin else POLICY):
            self.headers.append(f"{address} has the wrong policy")
        if is_page and not is_admin and re.search(rb"<(script|style)|<[^<>]* (style|on\w+)=", response.body):
            self.headers.append(f"{address} has a script or a style, which the policy blocks")
        if not is_public and "no-store" not in response.get("Cache-Control", "") and "jsi18n" not in address:
            self.headers.append(f"{address} may be cached")


def walk_routes(walk, wanted):
    table, addresses = Table(), Addresses()
    callers = Callers(owner=addresses.owner)
    for route in wanted:
        if (rule := table.rule_for(route.name)) is None:
            continue
        if not (candidates := addresses.of(route)):
            walk.access.append(f"{route.name}: give its parameters values in tests/support/routes.py")
            continue
        try:
            visit(walk, route, candidates, rule=rule, callers=callers)
        except Exception as error:
            walk.access.append(f"{route.name}: {error!r}")


def visit(walk, route, candidates, *, rule, callers):
    address, known = candidates[0], {}
    if rule.opens:
        reader, address, known[reader] = find_page(candidates, rule=rule, callers=callers)
        walk.read(address, known[reader], is_public="visitor" in rule.opens)
        if address.endswith("list.csv") and TAG.encode() in known[reader].body:
            workbook = address.replace(".csv", ".xlsx")
            walk.read(workbook, callers.ask(reader, "get", workbook), is_public=False)
        for query in map(unescape, _PAGE_LIST.findall(known[reader].body.decode(errors="replace"))):
            read_page_list(walk, address.partition("?")[0] + query, ask=partial(callers.ask, reader, "get"))
        if address in _FILES_ON_POST:
            walk.read(address, callers.ask(reader, "post", address), is_public=False)
    with without_templates():
        walk.access += faults_of(route.name, address, rule=rule, callers=callers, known=known)


def read_page_list(walk, address, *, ask):
    """Each as CSV, and each kind of list once as a workbook."""
    name, file = address.rpartition("csv=")[2], ask(address)
    walk.read(address, file, is_public=False)
    if name not in walk.page_lists:
        workbook = address.replace("csv=", "xlsx=")
        walk.read(workbook, ask(workbook), is_public=False)
    walk.page_lists[name].append(file.body.decode("utf-8-sig").splitlines())


def read_papers(walk):
    kinds = {(one.kind, (one.content or {}).get("template")): one for one in Letter.objects.order_by("pk")}
    for letter in kinds.values():
        document_of(letter)
    # A bank's file is kept as it came.
    for document in Document.objects.exclude(name__endswith="umsaetze-erfunden.csv"):
        walk.note(document.name, stays_text.look_into(bytes(document.content), name=document.name))
    mail.outbox = []
    while send_next_mail():
        pass
    walk.mails = list(mail.outbox)


@pytest.fixture(scope="module")
def walk(django_db_setup, django_db_blocker):
    walk, render_html = Walk(), pdf.render_html

    def watched(template, *args, **options):
        walk.note(template, stays_text.html(text := render_html(template, *args, **options)))
        return text

    with (
        django_db_blocker.unblock(),
        mock.patch.object(pdf, "render_html", watched),
        hostile_demo(today=timezone.localdate()),
        with_one_menu(),
        with_known_logins(),
    ):
        walk_routes(walk, routes())
        read_papers(walk)
    return walk


def test_the_table_has_a_line_for_every_route_and_no_other():
    table, names = Table(), [route.name for route in routes()]
    missing = [f"{name}  WHO" for name in names if table.rule_for(name) is None]

    assert not missing, "\n".join([f"Add to {TABLE}, whose head says what WHO can be:", *missing])
    assert sorted(table.lines.keys() - names) == []


def test_no_list_has_an_action_without_a_route_and_only_the_api_is_exempt_from_the_csrf_check():
    assert [page for page in admin.site._registry.values() if page.actions is not None] == []
    assert {route.name.split("/")[1] for route in routes() if getattr(route.view, "csrf_exempt", False)} == {"api"}


@pytest.mark.django_db
def test_every_route_lets_in_exactly_those_whom_the_table_names_and_reading_changes_nothing(walk):
    assert not walk.access, "\n".join(["A page that is refused may lack a record in hostile_demo.py.", *walk.access])


@pytest.mark.django_db
def test_every_page_has_its_policy_and_no_private_one_is_cached(walk):
    assert walk.headers == []


@pytest.mark.django_db
def test_names_stay_text_in_every_page_pdf_xml_file_and_spreadsheet(walk):
    assert {finding: places for finding, places in walk.names.items() if finding.startswith("FAULT")} == {}
    least = {"page": 300, "PDF": 15, "XML": 5, "CSV": 20, "workbook": 20}
    assert {kind: min(len(walk.names[kind]), count) for kind, count in least.items()} == least


@pytest.mark.django_db
def test_names_stay_text_in_every_mail(walk):
    assert sum(TAG in one.subject for one in walk.mails) > 5
    for one in walk.mails:
        message = one.message()
        assert "&lt;" not in one.subject + one.body
        assert not re.search(r"^Bcc:", re.split(r"\r?\n\r?\n", message.as_string())[0], re.MULTILINE)
        assert "text/html" not in [part.get_content_type() for part in message.walk()]


@pytest.mark.django_db
def test_each_list_on_a_page_of_its_own_is_a_file_with_rows(walk):
    assert walk.page_lists.keys() >= {
        "bills",
        "credits",
        "doubtful",
        "due",
        "entries",
        "history",
        "notices",
        "orders",
        "round",
    }
    assert [name for name, files in walk.page_lists.items() if min(map(len, files)) < 2] == []
