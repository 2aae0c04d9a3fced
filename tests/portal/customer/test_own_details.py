import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse

from billing.services.letters import document_of
from contracts.models import Customer, Mandate
from core.admin.base import admin_url
from core.models import User
from core.queries import history_of
from core.roles import Role
from portal.models import AccessCode
from tests.support.accounts import mails_to
from tests.support.contracts import new_contract, new_customer
from tests.support.pdfs import page_texts
from tests.support.people import PASSWORD, client_of, new_user
from tests.support.portal import SUMMER, code_for, link_to, set_today, text_of, url

NO_CODE = "Dieser Code stimmt nicht"


@pytest.fixture
def customer(scene):
    Customer.objects.update(email="alt@example.org")
    return Customer.objects.get()


def enter(client, code, email="neu@example.org"):
    return client.post(url("code"), {"code": code, "email": email}, follow=True)


def test_a_new_address_is_saved_and_the_audit_trail_names_the_login(scene, customer):
    form = {"street": "Fernweg 9", "town": "Stadt", "country": "DE"}
    assert "fünf Ziffern" in scene.send("address", customer, **form, postcode="816")

    scene.send("address", customer, **form, postcode="00816")

    change = history_of(customer).first()
    assert (change.actor, change.changes["postcode"]) == (scene.login, ["01234", "00816"])


def test_mail_goes_to_another_address_only_with_the_password_and_the_old_one_hears_of_it(scene, customer):
    scene.send("delivery", customer, delivery="own", password="falsch")
    assert Customer.objects.values_list("delivery", "email").get() == ("post", "alt@example.org")

    scene.send("delivery", customer, delivery="own", password=PASSWORD)

    assert Customer.objects.values_list("delivery", "email").get() == ("portal", scene.login.email)
    assert scene.login.email in mails_to("alt@example.org")[0].body
    scene.send("delivery", customer, delivery="post")
    assert Customer.objects.get().delivery == "post"


def test_the_logins_address_changes_once_the_new_one_is_proved_and_the_old_one_hears_of_it(scene):
    Customer.objects.update(email=scene.login.email)
    scene.client.post(url("email"), {"email": "Neu@example.org", "password": "falsch"})
    assert mails_to("neu@example.org") == []
    scene.client.post(url("email"), {"email": "Neu@example.org", "password": PASSWORD})
    link = link_to("neu@example.org")
    assert "gilt nicht mehr" in text_of(client_of(new_user("x@example.org", Role.CUSTOMER)).post(link))
    assert User.objects.get(pk=scene.login.pk).email == "erika@example.org"

    scene.client.post(link)

    assert User.objects.get(pk=scene.login.pk).email == Customer.objects.get().email == "neu@example.org"
    assert "neu@example.org" in mails_to("erika@example.org")[-1].body
    assert "gilt nicht mehr" in text_of(scene.client.get(link))


def test_asking_for_an_address_does_not_tell_whether_it_has_an_account(scene):
    new_user("belegt@example.org", Role.CUSTOMER)

    taken, free = (
        text_of(scene.client.post(url("email"), {"email": f"{name}@example.org", "password": PASSWORD}, follow=True))
        for name in ("belegt", "frei")
    )

    assert all("Link an die neue Adresse" in text for text in (taken, free))
    assert "eigenes Konto" in text_of(scene.client.post(link_to("belegt@example.org")))


def test_a_mandate_is_given_changed_and_revoked_with_the_password_and_every_address_hears_of_it(scene, customer):
    form = {"holder": "Erika Muster", "iban": "de89 3704 0044 0532 0130 00", "agrees": "on", "password": PASSWORD}
    for fault in ({"password": "falsch"}, {"agrees": ""}, {"iban": "DE89370400440532013001"}):
        scene.send("mandate", customer, **form | fault)
    assert not Mandate.objects.exists()

    scene.send("mandate", customer, **form)
    assert "Wir buchen Ihren Abschlag" in scene.read("home")
    scene.send("mandate", customer, **form | {"iban": "DE02500105170137075030"})

    new, old = Mandate.objects.all()
    assert (old.state, old.iban, new.state, new.signed_date) == ("ended", "DE89370400440532013000", "active", SUMMER)
    assert history_of(new).get().actor == scene.login
    for address in ("alt@example.org", scene.login.email):
        assert "DE02 **** **** **** **50 30" in mails_to(address)[-1].body
    scene.send("revoke", new, password=PASSWORD)
    assert not Mandate.objects.filter(state="active").exists()
    assert "widerrufen" in mails_to("alt@example.org")[-1].subject


def test_a_password_cannot_be_guessed_through_these_forms(scene):
    form = {"email": "neu@example.org", "password": "falsch"}
    for _ in range(10):
        scene.client.post(url("email"), form)

    assert scene.client.post(url("email"), form | {"password": PASSWORD}).status_code == 429
    assert mails_to("neu@example.org") == []


def test_the_letter_holds_a_code_that_sets_up_one_login(scene, operator):
    customer, client = scene.contract.customer, Client()
    client_of(operator).post(admin_url(customer, "invite_by_letter"))
    letter = AccessCode.objects.get().letter
    (text,) = page_texts(bytes(document_of(letter).content))
    code = re.search(r"\w{4}-\w{4}-\w{4}", text.replace(" ", ""))[0]
    assert (letter.only_by_post, "08.09.2026" in text) == (True, True)
    assert scene.client.get(url("pdf", letter)).status_code == 404

    enter(client, code, "vertippt@example.org")
    enter(client, code.lower().replace("-", " "))
    link = link_to("neu@example.org")
    assert "zu kurz" in text_of(client.post(link, {"password": "kurz", "again": "kurz"}))
    home = text_of(client.post(link, {"password": PASSWORD, "again": PASSWORD}, follow=True))

    assert (scene.bill.number in home, customer.accesses.count()) == (True, 2)
    assert "gilt nicht mehr" in text_of(Client().get(link_to("vertippt@example.org")))
    assert NO_CODE in text_of(enter(Client(), code))


def test_a_code_adds_a_customer_to_a_login_and_never_sets_its_password(scene):
    first, second = new_customer("Haus 1 GbR"), new_customer("Haus 2 GbR")
    assert "Haus 1 GbR" in text_of(enter(scene.client, code_for(first)))

    visitor = Client()
    enter(visitor, code_for(second), scene.login.email)
    landed = visitor.post(link_to(scene.login.email), {"password": "ein anderes Wort"}, follow=True)

    assert landed.request["PATH_INFO"] == reverse("account_login")
    assert (scene.login.accesses.count(), User.objects.get(pk=scene.login.pk).check_password(PASSWORD)) == (3, True)


def test_a_code_ends_with_a_newer_one_or_after_sixty_days(scene, monkeypatch):
    old, new = code_for(scene.contract.customer), code_for(scene.contract.customer)
    assert NO_CODE in text_of(enter(Client(), old))

    for days, works in ((60, True), (61, False)):
        set_today(monkeypatch, SUMMER + timedelta(days))
        assert (NO_CODE not in text_of(enter(Client(), new))) is works


def test_after_ten_attempts_even_the_right_code_is_refused(scene):
    code = code_for(scene.contract.customer)
    for _ in range(10):
        enter(Client(), "AAAA-AAAA-AAAA")

    assert (enter(Client(), code).status_code, mails_to("neu@example.org")) == (429, [])


def test_all_who_are_supplied_and_have_no_login_are_invited_once(scene, operator):
    without = new_contract(scene.contract.terms.get().tariff, SUMMER).customer
    new_customer("Ohne Vertrag")

    for _ in range(2):
        client_of(operator).post(reverse("admin:contracts_customer_invite_all"))

    assert AccessCode.objects.get().customer == without
