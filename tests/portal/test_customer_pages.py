import pytest
from django.test import Client
from django.urls import reverse

from billing.models import Letter
from billing.services.letters import NewLetter, queue_letters
from contracts.models import CustomerAccess
from core.admin.base import admin_url
from core.models import OutgoingMail, User
from tests.support.billing import TODAY, pay, plain_sheet
from tests.support.contracts import new_customer
from tests.support.papers import annual_bill, bill_of_lines, corrected_bill, flat_line, login_for
from tests.support.pdfs import page_texts
from tests.support.people import PASSWORD, client_of, signed_in_page
from tests.support.tariffs import tariff_with


@pytest.fixture
def bill(utility):
    """232.80 € is due."""
    return annual_bill(tariff_with(plain_sheet()))


def bill_url(bill):
    return reverse("customer:bill", args=[bill.number])


def pdf_url(letter):
    return reverse("customer:pdf", args=[letter.pk])


def text_at(client, url):
    response = client.get(url)
    assert response.status_code == 200
    return " ".join(response.text.split())


def notice_to(customer, title):
    new = NewLetter(customer=customer, kind=Letter.Kind.OTHER, title=title, template="pdf/letter.html")
    return queue_letters([new], today=TODAY)[0]


def test_a_customer_sees_their_own_bills_and_letters_and_nobody_elses(bill):
    stranger = new_customer("Fritz Fremd")
    foreign, foreign_letter = bill_of_lines(flat_line("X", "1.00"), customer=stranger), notice_to(stranger, "Geheim")
    client = client_of(login_for(bill.customer))

    for route in ("home", "bills", "documents"):
        text = text_at(client, reverse(f"customer:{route}"))
        assert bill.number in text
        assert not any(word in text for word in (foreign.number, "Fritz", "Geheim"))
    for url in (bill_url(foreign), pdf_url(foreign.letter), pdf_url(foreign_letter), "/konto/rechnungen/2026-99999/"):
        assert client.get(url).status_code == 404
    assert not Letter.objects.exclude(document=None).exists()

    CustomerAccess.objects.all().delete()
    assert [client.get(url).status_code for url in (bill_url(bill), pdf_url(bill.letter))] == [404, 404]


def test_a_visitor_must_sign_in_and_staff_use_the_office(bill, operator):
    for url in (bill_url(bill), pdf_url(bill.letter), reverse("customer:documents"), reverse("customer:bills")):
        assert Client().get(url).url.startswith(reverse("account_login"))
        assert client_of(operator).get(url).status_code == 403


def test_one_login_sees_all_its_customers(bill):
    other = bill_of_lines(flat_line("X", "100.00"), customer=new_customer("Zweite GmbH"))
    user = login_for(bill.customer)
    CustomerAccess.objects.create(customer=other.customer, user=user)

    text = text_at(client_of(user), reverse("customer:home"))

    assert all(part in text for part in ("Zweite GmbH", "232,80 € offen", "119,00 € offen"))


def test_the_bills_page_says_what_is_open_today(bill):
    client, entry = client_of(login_for(bill.customer)), bill.entries.get(kind="bill")

    pay(entry, 200)
    assert "Offen sind nur noch 32,80 €" in text_at(client, bill_url(bill))

    pay(entry, "32.80")
    text = text_at(client, bill_url(bill))
    assert ("Diese Rechnung ist ausgeglichen" in text, "IBAN" in text) == (True, False)

    corrected = corrected_bill(bill, kwh=9_000)
    text = text_at(client, bill_url(bill))
    assert all(part in text for part in ("wurde storniert", bill_url(corrected), bill_url(bill.cancellation)))
    assert 'Ihr Guthaben</h2> <p class="amount">119,00 €' in text_at(client, reverse("customer:home"))


def test_a_bill_with_a_credit_says_when_that_is_used_up(utility):
    bill = annual_bill(tariff_with(plain_sheet()), kwh=5_000)
    client, settled = client_of(login_for(bill.customer)), "verrechnet oder ausgezahlt"
    assert settled not in text_at(client, bill_url(bill))

    bill_of_lines(flat_line("X", "1000.00"), customer=bill.customer)
    assert settled in text_at(client, bill_url(bill))


def test_the_page_follows_the_readers_language_but_the_pdf_stays_german(bill):
    user = login_for(bill.customer)
    User.objects.filter(pk=user.pk).update(language="en")
    client = client_of(user)

    text, download = text_at(client, bill_url(bill)), client.get(pdf_url(bill.letter))

    assert all(part in text for part in ("Annual bill no. 2026-00001", "To pay by 2026-02-09", "1,332.80 €"))
    assert "Zu zahlen bis 09.02.2026 232,80 €" in page_texts(download.content)[0]
    assert download["Content-Disposition"] == 'attachment; filename="jahresrechnung-nr-2026-00001.pdf"'


def test_on_a_phone_a_customer_opens_a_derivation_and_downloads_the_pdf(utility, live_server, new_page):
    bill = annual_bill(tariff_with(plain_sheet(cents="12.345")), kwh=18_500)
    page = signed_in_page(new_page, live_server, login_for(bill.customer), viewport={"width": 360, "height": 740})
    page.goto(live_server.url + reverse("customer:home"))
    page.get_by_role("link", name="Jahresrechnung Nr. 2026-00001").click()
    step = page.get_by_text("2.283,825 € ergeben gerundet 2.283,83 €")
    assert not step.is_visible()

    page.get_by_text("So kommt das zustande").first.click()

    assert step.is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF herunterladen").click()
    assert "2.283,83 €" in page_texts(download.value.path().read_bytes())[0]


def test_an_operator_invites_a_customer_without_troubling_management(operator, manager):
    customer = new_customer()
    form = {"email": "Erika@example.org", "name": "Erika Muster", "language": "de", "delivers_in_portal": "on"}
    assert admin_url(customer, "invite") in client_of(operator).get(admin_url(customer)).text
    assert client_of(manager).post(admin_url(customer, "invite"), form).status_code == 403

    client_of(operator).post(admin_url(customer, "invite"), form | {"own_password": PASSWORD})

    customer.refresh_from_db()
    login = customer.accesses.get().user
    assert (login.roles, customer.email, customer.delivery) == (["customer"], "erika@example.org", "portal")
    assert list(OutgoingMail.objects.values_list("to", flat=True)) == ["erika@example.org"]


def test_inviting_a_login_that_is_there_tells_it_of_the_further_customer(operator):
    login, customer = login_for(new_customer()), new_customer("Zweite GmbH")

    client_of(operator).post(admin_url(customer, "invite"), {"email": login.email, "name": "E.", "language": "de"})

    customer.refresh_from_db()
    assert (login.accesses.count(), customer.delivery) == (2, "post")
    assert "Zweite GmbH" in OutgoingMail.objects.get(to=login.email).body
