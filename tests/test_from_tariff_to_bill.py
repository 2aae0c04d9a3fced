"""The main job from end to end, in Chromium and with a real Celery worker."""

import email
import email.policy
import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.support.browser_steps import approve_sheet, enter_tariff
from tests.support.pdfs import page_texts
from tests.support.people import PASSWORD, signed_in_page

CUSTOMER = "erika@example.org"
WORKER_MS = 60_000


def submit(page):
    page.locator("form button.v-primary").click()


def enter_contract(page):
    page.goto("/admin/contracts/contract/add/")
    page.get_by_label("Tarif").select_option(label="Oberdorf: Standard")
    submit(page)
    typed = {
        "customer-name": "Erika Mustermann",
        "customer-street": "Lindenweg 4",
        "customer-postcode": "01234",
        "customer-town": "Beispieltal",
        "contract-start_date": "1.1.2025",
        "capacity_kw": "15",
        "meter-number": "70004711",
        "meter-start_value": "1.000",
    }
    for name, text in typed.items():
        page.locator(f"[name={name}]").fill(text)
    submit(page)


def enter_reading(page):
    page.get_by_role("link", name="70004711").click()
    page.get_by_role("link", name="Zählerstand eingeben").click()
    page.get_by_label("Datum").fill("31.12.2025")
    page.get_by_label("Zählerstand (kWh)").fill("13.345")
    submit(page)


def invite(page):
    page.goto("/admin/contracts/customer/")
    page.get_by_role("row", name="Erika Mustermann").get_by_role("link").first.click()
    page.get_by_role("link", name="Ins Portal einladen").click()
    page.get_by_label("E-Mail-Adresse").fill(CUSTOMER)
    submit(page)
    expect(page.get_by_role("cell", name=CUSTOMER)).to_be_visible()


def mailed_password_links(worker):
    mails = (email.message_from_bytes(file.read_bytes(), policy=email.policy.default) for file in worker.mail.iterdir())
    bodies = [mail.get_content() for mail in mails if mail["To"] == CUSTOMER]
    return re.findall(r"\S+/passwort/neu/\S+", "".join(bodies))


def test_a_tariff_entered_in_the_admin_ends_as_a_pdf_in_the_customers_hands(
    new_page, live_server, celery_worker, operator, manager
):
    desk = signed_in_page(new_page, live_server, operator)
    tiers = [("10.000", "147,81"), ("", "141,00")]
    enter_tariff(desk, network="Oberdorf", tariff="Standard", valid_from="1.1.2025", tiers=tiers, meter_fee="6")
    approve_sheet(signed_in_page(new_page, live_server, manager), network="Oberdorf", tariff="Standard")
    enter_contract(desk)
    enter_reading(desk)

    desk.goto("/admin/billing/billingrun/add/")
    desk.get_by_label("Erster Tag").fill("1.1.2025")
    desk.get_by_label("Letzter Tag").fill("31.12.2025")
    submit(desk)
    desk.get_by_role("link", name="Rechnungen ausstellen").click(timeout=WORKER_MS)
    submit(desk)
    expect(desk.get_by_text("Die Rechnungen sind ausgestellt.")).to_be_visible(timeout=WORKER_MS)
    invite(desk)

    celery_worker.wait_until(lambda: mailed_password_links(celery_worker))
    home = new_page()
    home.goto(urlsplit(mailed_password_links(celery_worker)[0]).path)
    home.get_by_label("Neues Passwort").fill(PASSWORD)
    home.get_by_label("Passwort wiederholen").fill(PASSWORD)
    home.get_by_role("button", name="Passwort speichern").click()
    home.get_by_role("button", name="Abmelden").click()
    home.get_by_label("E-Mail-Adresse").fill(CUSTOMER)
    home.get_by_label("Passwort").fill(PASSWORD)
    home.get_by_label("Passwort").press("Enter")
    home.get_by_role("link", name=re.compile(r"\d{4}-00001")).first.click()
    with home.expect_download(timeout=WORKER_MS) as download:
        home.get_by_role("link", name="PDF herunterladen").click()

    pages = page_texts(download.value.path().read_bytes())
    # 13,345 − 1,000 = 12,345 kWh. 10 MWh × 147.81 €, 2.345 MWh × 141 € = 330.645 €, and 12 × 6 €.
    lines = ["1.478,10 €", "330,65 €", "72,00 €"]
    # 19 % of 1,880.75 € is 357.3425 €.
    totals = ["1.880,75 €", "357,34 €", "2.238,09 €"]
    assert [text for text in ["12.345 kWh", *lines, *totals] if text not in " ".join(pages)] == []
    assert "Erika Mustermann Lindenweg 4 01234 Beispieltal" in pages[0]
    assert "2.238,09 €" in pages[0]
