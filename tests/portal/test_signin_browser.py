from urllib.parse import urlsplit

import pytest
from django.core.cache import cache
from playwright.sync_api import expect

from core.models import Utility
from core.roles import Role
from portal.services.accounts import invite
from portal.services.setup import setup_link
from tests.support.accessibility import DESKTOP
from tests.support.accounts import logo_png, password_path
from tests.support.people import PASSWORD, enter_code_in, set_up_second_factor_in

PHONE = {"width": 320, "height": 640}


def sign_in(page, email):
    page.get_by_label("E-Mail-Adresse").fill(email)
    page.get_by_label("Passwort").fill(PASSWORD)
    page.get_by_label("Passwort").press("Enter")


@pytest.mark.parametrize(
    "viewport", [PHONE, pytest.param(DESKTOP, marks=pytest.mark.thorough)], ids=["phone", "desktop"]
)
def test_an_invited_customer_gets_in_without_javascript(new_page, operator, viewport):
    cache.clear()
    invite("erika@example.org", "Erika Mustermann", [Role.CUSTOMER], by=operator)
    page = new_page(viewport=viewport, java_script_enabled=False)

    page.goto(password_path("erika@example.org"))
    page.get_by_label("Neues Passwort").fill(PASSWORD)
    page.get_by_label("Passwort wiederholen").fill(PASSWORD)
    page.get_by_role("button", name="Passwort speichern").click()
    page.get_by_role("button", name="Abmelden").click()
    expect(page.get_by_role("status")).to_have_text("Sie sind abgemeldet.")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Zum Inhalt springen")).to_be_focused()
    sign_in(page, "erika@example.org")

    expect(page.get_by_role("heading", level=1)).to_have_text("Guten Tag, Erika Mustermann")
    page.get_by_role("button", name="English").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Hello, Erika Mustermann")


def test_the_first_user_sets_up_and_signs_in_to_the_admin(new_page):
    cache.clear()
    page = new_page(viewport=PHONE)
    page.goto(urlsplit(setup_link()).path)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    utility = page.locator("section").first
    typed = {
        "Name": "Nahwärme Beispieltal eG",
        "Straße": "Am Heizwerk 1",
        "Postleitzahl": "01234",
        "E-Mail": "buero@beispieltal.example",
        "Steuernummer": "123/456/78901",
        "IBAN": "DE02 1203 0000 0000 2020 51",
    }
    for label, text in typed.items():
        utility.get_by_label(label).fill(text)
    utility.get_by_label("Ort", exact=True).fill("Beispieltal")
    utility.get_by_label("Bundesland").select_option("SN")
    utility.get_by_label("Logo").set_input_files({"name": "logo.png", "mimeType": "image/png", "buffer": logo_png()})
    page.get_by_label("Ihr Name").fill("Anna Amsel")
    page.get_by_label("Ihre E-Mail-Adresse").fill("anna@beispieltal.example")
    page.get_by_label("Passwort", exact=True).fill(PASSWORD)
    page.get_by_label("Passwort wiederholen").fill(PASSWORD)
    page.get_by_role("button", name="Speichern und beginnen").click()

    expect(page.get_by_text("Vorlauf ist eingerichtet.")).to_be_visible()
    assert Utility.objects.get().postcode == "01234"
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    key = set_up_second_factor_in(page)
    page.wait_for_url("/admin/")

    desk = new_page(locale="en-GB")
    desk.goto("/admin/")
    expect(desk.get_by_role("img", name="Nahwärme Beispieltal eG")).to_have_js_property("naturalWidth", 300)
    sign_in(desk, "anna@beispieltal.example")
    enter_code_in(desk, key)
    desk.wait_for_url("/admin/")
