from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from billing.models import Letter
from billing.queries.account import balance_of
from billing.services.payments import book_opening_balance, book_payment
from contracts.models import Mandate
from core.admin.base import admin_url
from core.models import Utility
from payments.models import Debit, PaymentFile, Refund
from payments.services.sepa_files import collect
from tests.support.accounts import mails_to
from tests.support.contracts import new_customer
from tests.support.html_forms import filled_in, send_form, text_of
from tests.support.people import PASSWORD, client_of
from tests.support.sepa import CREDITOR_ID, IBAN, new_mandate, send_letters, texts

COLLECT, PAY_OUT = "admin:payments_paymentfile_collect", "admin:payments_paymentfile_pay_out"


def debtor(name="Erika <i>Muster</i>"):
    """Owes 80 €, whose debit was announced a month ago."""
    customer, then = new_customer(name), timezone.localdate() - timedelta(days=30)
    book_opening_balance(customer, amount=Decimal(80), day=then, by=None)
    new_mandate(customer, today=then)
    send_letters(then)
    return customer


def test_an_operator_enters_a_mandate_on_the_customers_page_and_suspends_it(operator):
    client, customer = client_of(operator), new_customer(email="erika@example.org")
    url = reverse("admin:contracts_mandate_new", args=[customer.pk])
    typed = {"iban": "de89 3704 0044 0532 0130 00", "signed_date": f"{timezone.localdate():%d.%m.%Y}"}
    assert url in client.get(admin_url(customer)).text
    unconfirmed = send_form(
        client, url, typed | {"own_password": "falsch", "scan": SimpleUploadedFile("m.pdf", b"%PDF-")}
    )
    assert list(unconfirmed.context["form"].errors) == ["own_password", "scan"]
    assert filled_in(unconfirmed)["iban"] == [typed["iban"]]
    refused = send_form(client, url, typed | {"own_password": PASSWORD})
    assert "Gläubiger-Identifikationsnummer des Versorgers fehlt" in text_of(refused)
    Utility.objects.update(creditor_id=CREDITOR_ID)
    assert "keine gültige IBAN" in text_of(send_form(client, url, typed | {"iban": "DE89 3704"}))

    send_form(client, url, typed | {"scan": SimpleUploadedFile("mandat.pdf", b"%PDF-1.4")})
    mandate = Mandate.objects.get()
    send_form(client, admin_url(mandate, "suspend"), {"reason": "Kunde prüft"})

    assert (mandate.iban, mandate.holder, mandate.town) == (IBAN, "Erika Muster", "Beispieltal")
    (told,) = mails_to("erika@example.org")
    assert "IBAN: DE89 **** **** **** **30 00" in told.body
    assert client.get(admin_url(mandate, "scan")).content == b"%PDF-1.4"
    assert "Kunde prüft" in text_of(client.get(admin_url(mandate)))
    assert "Kunde prüft" in text_of(client.get(admin_url(mandate, "history")))
    assert "M-10001-1" in text_of(client.get(reverse("admin:contracts_mandate_changelist"), {"q": typed["iban"]}))


def test_an_operator_collects_sends_and_records_a_return(operator):
    client, customer = client_of(operator), debtor()
    assert "1 Posten wartet auf den Lastschrifteinzug" in client.get(reverse("admin:index")).text
    assert "Erika <i>Muster</i>" in text_of(client.get(reverse(COLLECT)))

    send_form(client, reverse(COLLECT))
    file, debit = PaymentFile.objects.get(), Debit.objects.get()
    assert texts(client.get(admin_url(file, "xml")).content, "InstdAmt") == ["80.00"]
    assert "noch nicht als eingereicht markiert" in client.get(reverse("admin:index")).text
    send_form(client, admin_url(file, "sent"))
    send_form(client, admin_url(debit, "came_back"), {"reason_code": "AM04", "bank_cost": "2,50"})

    assert balance_of(customer) == Decimal("82.50")
    assert "Keine ausreichende Deckung" in text_of(client.get(admin_url(debit)))
    assert "Wird nicht eingezogen: Rücklastschrift" in text_of(client.get(admin_url(debit.mandate)))
    send_form(client, reverse("admin:contracts_mandate_collect", args=[debit.mandate_id, debit.item_id]))
    assert text_of(client.get(admin_url(debit.mandate))).count("Ankündigung ist noch nicht versandt") == 2


def test_a_withdrawn_file_is_no_longer_offered(operator):
    client, customer = client_of(operator), debtor()
    send_form(client, reverse(COLLECT))
    file = PaymentFile.objects.get()

    send_form(client, admin_url(file, "withdraw"), {"reason": "Versehen", "is_sure": "on"})

    assert client.get(admin_url(file, "xml")).status_code == 302
    assert balance_of(customer) == 80


def test_the_preview_says_why_an_item_waits_and_writes_the_missing_letter(operator):
    client, customer, today = client_of(operator), new_customer(), timezone.localdate()
    new_mandate(customer, today=today)
    book_opening_balance(customer, amount=Decimal(80), day=today, by=None)
    assert "Noch nicht angekündigt" in text_of(client.get(reverse(COLLECT)), "held")
    assert "höchstens 14 Tage" in text_of(client.get(reverse(COLLECT), {"until": "1.1.2090"}))

    response = client.post(reverse(COLLECT), {"notify": ""}, follow=True)

    assert "noch nicht versandt" in text_of(response, "held")
    assert Letter.objects.count() == 1


def test_an_operator_pays_out_to_the_mandates_account_or_a_typed_one(operator):
    client, today = client_of(operator), timezone.localdate()
    known, unknown, left_out = (
        new_customer(name, email=f"{name.lower()}@example.org") for name in ("Anna", "Bert", "Cleo")
    )
    new_mandate(known, today=today)
    for customer in (known, unknown, left_out):
        book_payment(customer, amount=Decimal("1234.50"), day=today, by=None)
    ticked = {f"pay-{unknown.pk}": "on"}
    assert "Geben Sie die IBAN ein" in text_of(send_form(client, reverse(PAY_OUT), ticked))

    ticked[f"iban-{unknown.pk}"] = "AT61 1904 3002 3457 3201"
    assert "mit Ihrem Passwort" in text_of(send_form(client, reverse(PAY_OUT), ticked))
    assert not Refund.objects.exists()

    send_form(client, reverse(PAY_OUT), ticked | {"own_password": PASSWORD})

    assert mails_to("anna@example.org") == []
    assert "AT61 **** **** **** 3201" in mails_to("bert@example.org")[0].body
    assert set(Refund.objects.values_list("holder", "iban")) == {("Anna", IBAN), ("Bert", "AT611904300234573201")}
    assert [balance_of(one) for one in (known, unknown, left_out)] == [0, 0, Decimal("-1234.50")]
    assert "1.234,50" in text_of(client.get(admin_url(Refund.objects.first())))
    asked = text_of(client.get(admin_url(Refund.objects.first(), "came_back")))
    assert ("1.234,50" in asked, "(AC04)" in asked, "(AM04)" in asked) == (True, True, False)


@pytest.mark.parametrize(("role", "reads"), [("manager", 200), ("administrator", 403)])
def test_only_an_operator_moves_money(request, role, reads):
    client, customer, today = client_of(request.getfixturevalue(role)), debtor(), timezone.localdate()
    file = collect(until=today, today=today, by=None)
    debit = file.orders.get()
    lists = [
        reverse(f"admin:{name}_changelist") for name in ("payments_paymentfile", "payments_debit", "contracts_mandate")
    ]
    steps = [
        *(reverse(COLLECT), reverse(PAY_OUT), admin_url(debit, "came_back")),
        *(admin_url(file, step) for step in ("xml", "sent", "withdraw")),
        *(admin_url(debit.mandate, step) for step in ("suspend", "resume", "end", "attach")),
        *(reverse(f"admin:contracts_mandate_{step}", args=[customer.pk]) for step in ("new", "form")),
        reverse("admin:contracts_mandate_pause", args=[debit.mandate_id, debit.item_id]),
    ]

    assert {client.get(url).status_code for url in [*lists, *map(admin_url, (file, debit, debit.mandate))]} == {reads}
    assert {client.post(url).status_code for url in steps} == {403}
