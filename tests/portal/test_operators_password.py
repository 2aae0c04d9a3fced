import time

from contracts.models import Customer
from core.admin import passwords
from core.admin.base import admin_url
from tests.support import movein
from tests.support.accounts import mails_to
from tests.support.billing import plain_sheet
from tests.support.contracts import new_customer
from tests.support.html_forms import filled_in, send_form, text_of
from tests.support.people import PASSWORD, client_of
from tests.support.tariffs import tariff_with


def stored_address():
    return Customer.objects.get().email


def test_an_operator_changes_a_customers_address_with_a_password_that_holds_for_a_while(operator, monkeypatch):
    client, page = client_of(operator), admin_url(new_customer(email="alt@example.org"))
    assert send_form(client, page, {"phone": "0123"}).status_code == 302

    refused = send_form(client, page, {"email": "neu@example.org", "own_password": "falsch"})
    assert (filled_in(refused)["email"], stored_address()) == (["neu@example.org"], "alt@example.org")
    send_form(client, page, {"email": "neu@example.org", "own_password": PASSWORD})
    send_form(client, page, {"email": ""})

    assert "neu@example.org" in mails_to("alt@example.org")[0].body
    assert "nicht mehr an diese Adresse" in mails_to("neu@example.org")[0].body
    later = time.time() + 15 * 60
    monkeypatch.setattr(passwords.time, "time", lambda: later)
    assert "mit Ihrem Passwort" in text_of(send_form(client, page, {"email": "fremd@example.org"}))
    assert stored_address() == ""


def test_an_invitation_is_no_way_round_the_password(operator):
    client, page = client_of(operator), admin_url(new_customer(email="alt@example.org"), "invite")
    typed = {"email": "neu@example.org", "delivers_in_portal": "on"}
    assert "mit Ihrem Passwort" in text_of(send_form(client, page, typed))
    assert stored_address() == "alt@example.org"

    send_form(client, page, typed | {"own_password": PASSWORD})

    assert (stored_address(), len(mails_to("alt@example.org"))) == ("neu@example.org", 1)


def test_guessing_the_password_is_cut_off(operator):
    client, page = client_of(operator), admin_url(new_customer(email="alt@example.org"))
    typed = filled_in(client.get(page)) | {"email": "neu@example.org"}
    for _ in range(10):
        client.post(page, typed | {"own_password": "falsch"})

    assert "zu viele Versuche" in text_of(client.post(page, typed | {"own_password": PASSWORD}))


def test_an_import_over_stored_customers_takes_the_password_and_tells_the_old_address(operator):
    movein.with_creditor_id()
    tariff_with(plain_sheet())
    movein.imported(movein.table(movein.ERIKA | {"E-Mail": "alt@example.org"}))
    job, client = movein.dry_run(movein.table(movein.ERIKA | {"E-Mail": "neu@example.org"})), client_of(operator)
    assert "mit Ihrem Passwort" in text_of(send_form(client, admin_url(job, "import")))

    send_form(client, admin_url(job, "import"), {"own_password": PASSWORD})
    movein.worked(job)

    assert (stored_address(), len(mails_to("alt@example.org"))) == ("neu@example.org", 1)
