"""The customer's journeys in Chromium, and axe on every page that a customer or a visitor can reach."""

import re
from datetime import date
from decimal import Decimal
from html import unescape
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.test import Client
from django.urls import resolve
from playwright.sync_api import expect

from contracts.models import Mandate
from core.periods import month_of, year_of
from portal.customer import urls
from portal.models import CustomerRequest
from portal.services.inbox import accept_request
from portal.services.invitations import claim_code
from portal.services.own_details import ask_for_new_email, give_mandate
from portal.services.requests import send_reading
from tariffs.models import MonthlyDegreeDays
from tests.support.accounts import logo_png
from tests.support.billing import issued_bill
from tests.support.contracts import meter_of, read
from tests.support.people import PASSWORD, signed_in_page
from tests.support.portal import SUMMER, code_for, link_to, set_today, sheet_with_fees, url
from tests.support.tariffs import approved

PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
WINTER = date(2027, 2, 3)
IBAN = "DE89370400440532013000"
WCAG_22_AA = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],
    "preload": False,
}
NO_PAGES = {"xrechnung", "pdf", "attachment", "export", "withdraw", "sheet_pdf", "terms"}


@pytest.fixture
def second_year(transactional_db, scene, monkeypatch):
    """12,000 kWh at 11 ct in 2026, which has been billed."""
    tariff = scene.contract.terms.get().tariff
    approved(tariff, sheet_with_fees(date(2026, 1, 1), cents="11.00"))
    for month, value in ((1, 12_100), (2, 13_900), (3, 15_400), (12, 22_000)):
        read(scene.contract, month_of(date(2026, month, 1)).end, value)
        for year in (2025, 2026):
            MonthlyDegreeDays.objects.create(network=tariff.network, month=date(year, month, 1), value=year - 1500)
    issued_bill(scene.contract, year_of(SUMMER), date(2027, 1, 20))
    return scene


def reachable(client, start):
    """One address for each page that links lead to."""
    found, waiting = {}, [start]
    while waiting:
        path = waiting.pop(0)
        route = resolve(urlsplit(path).path)
        if route.view_name not in found and route.url_name not in NO_PAGES:
            response = client.get(path, follow=True)
            is_page = response.status_code == 200 and response["Content-Type"].startswith("text/html")
            found[route.view_name] = path if is_page and not response.redirect_chain else None
            waiting += map(unescape, re.findall(r'<a [^>]*href="(/[^"]*)"', response.text if is_page else ""))
    return {name: path for name, path in found.items() if path}


def test_no_page_breaks_wcag_or_is_wider_than_a_phone(second_year, monkeypatch, live_server, new_page):
    scene, customer = second_year, second_year.contract.customer
    claim_code(code_for(customer), email="neu@example.org", language="de", today=SUMMER, by=None)
    for_visitors = reachable(Client(), "/")
    for_visitors |= {f"customer:{name}": url(name) for name in ("code", "code_sent")}
    for_visitors |= {"customer:claim": link_to("neu@example.org"), "spent link": url("claim", "alt")}
    visitor, page = new_page(viewport=PHONE), signed_in_page(new_page, live_server, scene.login, viewport=PHONE)
    axe, faults = Axe(), []

    def check(page, path=None):
        if path:
            page.goto(path)
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        violations = axe.run(page, options=WCAG_22_AA).response["violations"]
        faults.extend((page.url, one["id"], one["nodes"][0]["html"]) for one in violations)
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            faults.append((page.url, "too wide"))

    with monkeypatch.context() as later:
        set_today(later, WINTER)
        meter = meter_of(scene.contract)
        send_reading(scene.contract, meter, day=WINTER, value=Decimal(90_000), today=WINTER, by=scene.login)
        give_mandate(customer, holder="Erika Muster", iban=IBAN, password=PASSWORD, today=WINTER, by=scene.login)
        ask_for_new_email(email="anders@example.org", password=PASSWORD, by=scene.login)
        own = reachable(scene.client, url("bill", "2027-00001"))
        own["customer:use"] = url("use", scene.contract)
        own["customer:confirm_email"] = link_to("anders@example.org")
        for name in own.keys() - for_visitors.keys():
            check(page, own[name])
        page.goto(url("move", scene.contract))
        page.get_by_role("button", name="Anfrage senden").click()
        check(page)
    for path in for_visitors.values():
        check(visitor, path)

    assert faults == []
    pages = {f"customer:{route.name}" for route in urls.urlpatterns if route.name not in {*NO_PAGES, "uses"}}
    assert pages | {"public:price", "public:calculator", "account_login"} <= own.keys() | for_visitors.keys()


@pytest.mark.parametrize(("viewport", "has_scripts"), [(PHONE, False), (DESKTOP, True)], ids=["phone", "desktop"])
def test_from_the_letter_to_the_answer(second_year, operator, monkeypatch, new_page, viewport, has_scripts):
    page, customer = new_page(viewport=viewport, java_script_enabled=has_scripts), second_year.contract.customer

    def follow(*names):
        for name in names:
            page.get_by_role("link", name=name).first.click()

    def send(fields):
        """The keyboard alone sends the form."""
        for label, text in fields.items():
            page.get_by_label(label).first.fill(text)
        with page.expect_navigation():
            page.locator("main form button").press("Enter")

    def sees(text):
        expect(page.locator("main")).to_contain_text(text, use_inner_text=True)

    page.goto(f"{url('code')}?code={code_for(customer)}")
    send({"Ihre E-Mail-Adresse": "neu@example.org"})
    page.goto(link_to("neu@example.org"))
    for field in page.locator("input[type=password]").all():
        field.fill(PASSWORD)
    send({})
    set_today(monkeypatch, WINTER)
    sees("Reicht mein Abschlag?")

    follow("Jahresrechnung Nr. 2027-00001", "Warum ist meine Rechnung anders?")
    sees(re.compile(r"380,80\s€ mehr"))
    follow("Woher dieser Preis kommt")
    sees("Arbeitspreis")

    follow("Verbrauch")
    page.get_by_text("Zahlen als Tabelle anzeigen").press("Enter")
    sees("2.100")
    follow("Zählerstand melden")
    page.get_by_label("Foto").set_input_files({"name": "z.png", "mimeType": "image/png", "buffer": logo_png()})
    send({"Stand des Zählers": "24.200,5"})
    sees("2.200,5 kWh verbraucht")

    follow("Service", "Per Lastschrift zahlen")
    page.get_by_label("Ich erteile").press("Space")
    send({"IBAN": IBAN, "Ihr Passwort": PASSWORD})
    assert Mandate.objects.get().iban == IBAN

    follow("Abschlag ändern")
    send({"Neuer Abschlag": "150"})
    sees("Ihr Abschlag beträgt 150,00")

    follow("Service", "Leistung ändern")
    sees("59,50")
    send({"kW": "12"})
    accept_request(CustomerRequest.objects.get(state="waiting"), answer="Gern geschehen.", today=WINTER, by=operator)
    page.goto(link_to("neu@example.org"))
    sees("Gern geschehen.")
