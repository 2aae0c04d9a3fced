from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.models import Charge
from contracts.models import Reading, Rhythm
from core.admin.base import admin_url
from core.models import AuditEntry
from core.values import replace
from portal.models import CustomerRequest, SelfServiceSettings
from tests.support.accounts import logo_png, mails_to
from tests.support.contracts import meter_of
from tests.support.people import client_of
from tests.support.portal import set_today, sheet_with_fees, text_of, url
from tests.support.tariffs import approved


def latest():
    return CustomerRequest.objects.latest("pk")


def answer(operator, view="change", **form):
    return text_of(client_of(operator).post(admin_url(latest(), view), form, follow=True))


def send_reading(scene, value, day="30.06.2026", **form):
    return scene.send("reading", meter=meter_of(scene.contract).pk, value=value, day=day, **form)


def photo():
    return SimpleUploadedFile("zähler.png", logo_png())


def test_a_plausible_reading_holds_at_once_and_only_once(scene, operator):
    text = send_reading(scene, "15.900,5", photo=photo())
    send_reading(scene, "15900,5")

    reading = Reading.objects.latest("pk")
    assert "Seit dem 31.12.2025 haben Sie 5.900,5 kWh verbraucht" in text
    assert (reading.state, reading.source, reading.entered_by) == ("accepted", "customer", scene.login)
    assert CustomerRequest.objects.get().state == "accepted"
    assert scene.client.get(url("attachment", latest())).content == logo_png()
    assert client_of(operator).get(admin_url(latest(), "attachment")).content == logo_png()
    assert admin_url(latest()) not in client_of(operator).get(reverse("admin:index")).text


def test_an_unusual_reading_is_questioned_and_can_be_typed_again(scene):
    assert "30.000 kWh seit dem 31.12.2025, also ungewöhnlich viel" in send_reading(scene, "40.000")

    scene.send("withdraw", latest())
    assert "niedriger als" in send_reading(scene, "9.000")
    scene.send("withdraw", latest())
    send_reading(scene, "16.000")

    states = Reading.objects.filter(source="customer").order_by("pk").values_list("state", flat=True)
    assert list(states) == ["rejected", "rejected", "accepted"]


@pytest.mark.parametrize(("view", "state"), [("change", "accepted"), ("decline", "rejected")])
def test_the_operator_decides_on_an_unusual_reading(scene, operator, view, state):
    send_reading(scene, "40.000")
    assert admin_url(latest()) in client_of(operator).get(reverse("admin:index")).text

    answer(operator, view, answer="Wir haben nachgesehen.")

    assert latest().reading.state == state
    assert "Wir haben nachgesehen." in mails_to(scene.login.email)[-1].body
    assert "Wir haben nachgesehen." in scene.read("request", latest())
    assert "wartet nicht mehr" in answer(operator, view, answer="Noch einmal")
    assert "wartet nicht mehr" in scene.send("withdraw", latest())


def test_a_reading_that_cannot_be_taken_saves_nothing(scene):
    assert "Zukunft" in send_reading(scene, "16000", day="11.07.2026")
    assert "sind abgerechnet" in send_reading(scene, "9000", day="30.11.2025")
    assert "JPEG" in send_reading(scene, "16000", photo=SimpleUploadedFile("x.jpg", b"no picture"))

    assert (Reading.objects.count(), CustomerRequest.objects.count()) == (1, 0)


def test_an_instalment_within_the_limits_holds_at_once_in_the_customers_name(scene):
    assert "<b>100,00 €</b> und <b>222,00 €</b>" in scene.read("instalment", scene.contract)

    text = scene.send("instalment", amount="100")

    assert "100,00 €, zum ersten Mal am 15.08.2026" in text
    assert (scene.contract.plans.first().amount, latest().made_by) == (100, scene.login)
    assert scene.contract.letters.filter(kind="instalment_notice").count() == 1
    # The limits stay where they were, so a second cut needs a reason.
    assert "zuerst ansehen" in scene.send("instalment", amount="99")


def test_an_instalment_beyond_the_limits_is_set_when_the_operator_accepts(scene, operator, manager):
    scene.send("instalment", amount="80", text="Die Kinder sind <b>ausgezogen</b>.")
    assert scene.contract.plans.first().amount == 111
    assert "wartet noch" in scene.send("instalment", amount="70", text="Noch weniger")
    page = text_of(client_of(manager).get(admin_url(latest())))
    assert ("&lt;b&gt;ausgezogen" in page, "v-primary" in page) == (True, False)
    assert client_of(manager).post(admin_url(latest()), {}).status_code == 403

    answer(operator)

    assert scene.contract.plans.first().amount == 80
    assert "80,00 €, zum ersten Mal am 15.08.2026" in mails_to(scene.login.email)[-1].body


def test_the_administrator_sets_the_limits_and_reads_no_request(scene, administrator):
    form = {"instalment_cut_percent": 50, "instalment_raise_percent": 0}
    client_of(administrator).post(admin_url(SelfServiceSettings.current()), form)

    assert "<b>56,00 €</b> und <b>111,00 €</b>" in scene.read("instalment", scene.contract)
    assert client_of(administrator).get(reverse("admin:portal_customerrequest_changelist")).status_code == 403


def test_a_capacity_change_counts_from_the_day_asked_and_costs_the_fee_that_was_shown(scene, operator, monkeypatch):
    assert "59,50 €" in scene.read("capacity", scene.contract)
    assert "Gebühr hat sich geändert" in scene.send("capacity", capacity_kw="12", fee="10.00")
    scene.send("capacity", capacity_kw="12", fee="59.50")
    dearer = sheet_with_fees(date(2026, 8, 1))
    fees = [replace(one, price=Decimal(99)) if one.key == "change" else one for one in dearer.components]
    approved(scene.contract.terms.get().tariff, replace(dearer, components=tuple(fees)))
    set_today(monkeypatch, date(2026, 8, 20))

    answer(operator, charges_fee="on")

    terms = scene.contract.terms.latest("valid_from")
    assert (terms.valid_from, terms.capacity_kw, Charge.objects.get().gross) == (date(2026, 9, 1), 12, Decimal("59.50"))


def test_a_cut_of_more_than_half_needs_proof_and_a_refusal_leaves_the_request_waiting(scene, operator):
    scene.send("capacity", capacity_kw="5", fee="59.50")
    assert "mehr als die Hälfte" in answer(operator, charges_fee="on")
    assert (latest().state, Charge.objects.count()) == ("waiting", 0)
    assert "Antwort" in answer(operator, "decline")
    answer(operator, "decline", answer="Bitte mit Nachweis.")

    scene.send("capacity", capacity_kw="5", fee="59.50", proof=photo())
    answer(operator)

    assert "zähler.png" in scene.contract.terms.get(capacity_kw=5).proof


def test_the_billing_mode_changes_with_the_next_year(scene, operator):
    scene.send("mode", rhythm="12")
    assert not CustomerRequest.objects.exists()

    scene.send("mode", rhythm="1")
    answer(operator)

    assert [scene.contract.rhythm_on(date(year, 1, 1)) for year in (2026, 2027)] == [Rhythm.YEARLY, Rhythm.MONTHLY]


def test_an_extra_bill_is_issued_with_the_customers_reading_and_the_fee(scene, operator):
    reading = {f"meter_{meter_of(scene.contract).pk}": "16.000"}
    scene.send("extra_bill", last_day="30.06.2026", fee="23.80", **reading)

    answer(operator, charges_fee="on")

    bill = scene.contract.bills.latest("pk")
    # 600 € for the heat, six months and the fee of 20 €, with 19 %.
    assert (bill.end_date, bill.gross) == (date(2026, 6, 30), Decimal("809.20"))
    assert bill.number in scene.read("request", latest())


def test_a_meter_test_waits_for_its_result_and_is_charged_only_if_the_operator_says_so(scene, operator):
    assert "238,00 €" in scene.read("meter_test", scene.contract)
    scene.send("meter_test", meter=meter_of(scene.contract).pk, fee="238.00")

    answer(operator, "reply", answer="Der Monteur kommt am Montag.")
    assert (latest().state, "Montag" in scene.read("request", latest())) == ("waiting", True)
    answer(operator, answer="Der Zähler misst falsch.")

    assert (latest().state, Charge.objects.count(), len(mails_to(scene.login.email))) == ("accepted", 0, 2)


def test_a_reported_move_comes_back_to_the_operator_as_a_filled_form(scene, operator):
    name = f"meter_{meter_of(scene.contract).pk}"
    move = {"last_day": "30.06.2026", name: "16.000", "street": "Fernweg 9", "successor": "Mia Neu", "is_sold": "on"}
    scene.send("move", **move)
    assert not CustomerRequest.objects.exists()
    scene.send("move", **move, postcode="00816", town="Stadt")

    form = client_of(operator).get(admin_url(latest())).context["form"]
    answer(operator, **{field.name: field.value() for field in form if field.value()} | {"kind": "consumer"})

    scene.contract.refresh_from_db()
    following = scene.contract.supply_point.contracts.latest("start_date")
    assert (scene.contract.end_date, scene.contract.customer.street) == (date(2026, 6, 30), "Fernweg 9")
    assert (following.customer.name, following.supply_point.owner) == ("Mia Neu", following.customer)
    assert Reading.objects.filter(date=date(2026, 6, 30)).get().value == 16_000
    assert AuditEntry.objects.filter(table="contracts_contract").first().actor == operator


def test_a_question_about_a_bill_gets_no_mail_once_the_login_has_lost_its_access(scene, operator):
    for _ in range(2):
        scene.send("query", scene.bill.number, text="Warum so viel?")
    assert CustomerRequest.objects.get().bill == scene.bill
    assert "Erika Muster" in text_of(client_of(operator).get(reverse("admin:portal_customerrequest_changelist")))
    scene.login.accesses.all().delete()

    answer(operator, answer="Der Winter war kalt.")

    assert (latest().state, mails_to(scene.login.email)) == ("accepted", [])
