import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import reverse

from billing.services.instalments import book_instalments
from contracts.models import CustomerAccess, Meter
from core.i18n import in_german
from core.messages import Message
from core.models import User
from core.periods import month_of, year_of
from portal.customer import urls
from portal.customer.outlooks import standings_of
from portal.customer.use import use_in
from portal.services.moves import record_move
from portal.services.own_details import give_mandate
from portal.services.requests import query_bill, send_reading
from tariffs.models import MonthlyDegreeDays, SheetVersion
from tests.support.billing import issued_bill
from tests.support.contracts import meter_of, new_contract, new_customer, read
from tests.support.papers import login_for
from tests.support.people import PASSWORD, client_of
from tests.support.portal import SUMMER, Scene, set_today, sheet_with_fees, url
from tests.support.tariffs import approved


def standing(scene, today=SUMMER):
    return standings_of([scene.contract], today=today)[0]


def not_ours(day):
    return in_german(Message("%(day)s is not a day of this contract.", day=day))


def tariff_of(scene):
    return scene.contract.terms.get().tariff


def test_without_a_reading_the_year_is_expected_to_be_like_the_last(scene):
    outlook = standing(scene).outlook

    assert (outlook.kwh, outlook.cost, outlook.covered) == (10_000, Decimal("1332.80"), 100 + 11 * 111)
    assert "Ja, das passt." in scene.read("home")


def test_a_year_that_is_over_is_not_said_to_end(scene, monkeypatch):
    assert "endet am 31.12.2026" in scene.read("home")
    set_today(monkeypatch, date(2027, 1, 1))
    assert "Ihre Rechnung für die Zeit bis zum 31.12.2026 folgt." in scene.read("home")


@pytest.mark.parametrize("booked_to", [None, SUMMER])
def test_a_reading_shows_that_the_instalment_will_not_be_enough(scene, booked_to):
    read(scene.contract, date(2026, 6, 30), 17_000)
    if booked_to:
        book_instalments(today=booked_to)

    found = standing(scene)

    # Half a year has 7/12 of the degree days, so 7,000 kWh make 12,000 kWh and 1,570.80 €, against 1,321 €.
    assert (found.outlook.expected_kwh, found.outlook.shortfall) == (5_000, Decimal("249.80"))
    # Five instalments can still be changed: 111 € + 249.80 € ÷ 5.
    assert found.covering == 161
    text = scene.read("home")
    assert all(part in text for part in ("etwa 250 €", "15.07.2026</b> Ihr Abschlag von 111,00 €", "31.12.2026"))


def test_a_new_price_counts_only_from_its_own_day(scene):
    approved(tariff_of(scene), sheet_with_fees(date(2026, 10, 1), cents="20.00"))

    # 6,400 kWh at 10 ct, 3,600 kWh at 20 ct and 120 €, with 19 %.
    assert standing(scene).outlook.cost == Decimal("1761.20")


def test_a_contract_that_ends_is_forecast_to_its_last_day(scene):
    record_move(scene.contract, last_day=date(2026, 9, 30), today=SUMMER, by=None)

    outlook = standing(scene).outlook

    assert (outlook.kwh, outlook.cost, outlook.covered) == (6_400, Decimal("868.70"), 100 + 8 * 111)


def test_the_first_page_asks_for_a_reading_only_while_the_bill_needs_one(scene, monkeypatch):
    asked = "Bitte senden Sie uns Ihren Zählerstand"
    assert asked not in scene.read("home")
    set_today(monkeypatch, date(2026, 12, 28))
    assert asked in scene.read("home")

    read(scene.contract, date(2026, 12, 27), 19_900)

    assert asked not in scene.read("home")


def test_the_account_lists_every_entry_and_says_how_to_pay(scene):
    text = scene.read("account", scene.contract.customer)

    assert (text.count("−100,00 €"), "+232,80 €" in text, "DE02 1203 0000 0000 2020 51" in text) == (12, True, True)


def test_months_are_read_or_apportioned_and_last_years_are_adjusted_for_the_weather(scene):
    for month, value in ((1, 11_800), (2, 13_300)):
        read(scene.contract, month_of(date(2026, month, 1)).end, value)
    for year, value in ((2025, 500), (2026, 550)):
        MonthlyDegreeDays.objects.create(network=tariff_of(scene).network, month=date(year, 1, 1), value=value)

    (standing,) = standings_of([scene.contract], today=SUMMER)
    january, february, march, *_ = use_in(standing, 2026, today=SUMMER)

    assert (january.kwh, january.is_apportioned, february.kwh, march.kwh) == (1_800, False, 1_500, None)
    assert (january.before_kwh, january.is_before_apportioned, january.adjusted_kwh) == (1_700, True, 1_870)
    assert sum(month.kwh for month in use_in(standing, 2025, today=SUMMER)) == 10_000
    text = scene.read("uses")
    assert all(part in text for part in ("<svg", ">1.800<", ">1.700*<", ">1.870<", "?jahr=2025", ">Mai<"))


def test_a_bill_is_explained_against_last_years_and_leads_to_its_prices(scene):
    approved(tariff_of(scene), sheet_with_fees(date(2026, 1, 1), cents="11.00"))
    read(scene.contract, date(2026, 12, 31), 22_000)
    bill = issued_bill(scene.contract, year_of(SUMMER), date(2027, 1, 20))
    price = reverse("public:price", args=[SheetVersion.objects.latest("valid_from").pk, "energy"])

    page, why = scene.read("bill", bill.number), scene.read("why", bill.number)

    assert (url("why", bill.number) in page, price in page, price in why) == (True, True, True)
    assert all(part in why for part in ("380,80 € mehr", "+200,00 €", "+120,00 €", "+60,80 €", "1.713,60 €"))
    assert Client().get(price).status_code == 200
    assert url("why", scene.bill.number) not in scene.read("bill", scene.bill.number)


def test_neither_tenant_sees_anything_of_the_others_days(scene, monkeypatch):
    meter, handover = meter_of(scene.contract), date(2026, 3, 31)
    read(scene.contract, date(2026, 1, 31), 11_777)
    successor = new_customer("Mia Neu")
    following = record_move(
        scene.contract, last_day=handover, readings={meter: Decimal(14_500)}, successor=successor, today=SUMMER, by=None
    )
    read(following, date(2026, 4, 30), 15_333)
    login = login_for(successor, "mia@example.org")
    new = Scene(scene.bill, following, login, client_of(login))

    seen_by_new = "".join(new.read(route, following) for route in ("use", "reading", "instalment"))
    seen_by_new += new.read("home") + new.read("export", successor) + new.read("service")
    seen_by_old = scene.read("use", scene.contract) + scene.read("home") + scene.read("export", scene.bill.customer)

    assert all(part in seen_by_new for part in ("14.500", "15.333", ">833<"))
    assert not any(part in seen_by_new for part in ("11.777", "11777", "1.777", "10.000", "Erika", scene.bill.number))
    assert not any(part in seen_by_old for part in ("15.333", "15333", ">833", "Mia"))
    assert not_ours(date(2026, 3, 30)) in new.send("reading", meter=meter.pk, value="14000", day="30.03.2026")
    assert not_ours(date(2026, 4, 1)) in scene.send("reading", meter=meter.pk, value="15000", day="01.04.2026")
    assert "15.333" not in scene.send("reading", meter=meter.pk, value="99000", day="30.03.2026")
    read(following, date(2026, 12, 31), 20_000)
    bill = issued_bill(following, year_of(SUMMER), date(2027, 1, 20))
    assert "keine Rechnung" in new.read("why", bill.number)


def test_every_page_about_another_customers_record_answers_404(scene):
    customer, meter = scene.contract.customer, meter_of(scene.contract)
    sent = query_bill(scene.bill, text="Warum?", today=SUMMER, by=scene.login)
    mandate = give_mandate(
        customer, holder="E", iban="DE89370400440532013000", password=PASSWORD, today=SUMMER, by=scene.login
    )
    records = {
        "pdf": scene.bill.letter,
        "revoke": mandate,
        **dict.fromkeys(("request", "attachment", "withdraw"), sent),
    }
    records |= dict.fromkeys(("account", "address", "delivery", "mandate", "export"), customer)
    stranger = client_of(login_for(new_customer("Fritz Fremd"), "fritz@example.org"))

    for route in urls.urlpatterns:
        if {"key", "number"} & route.pattern.converters.keys():
            record = (
                scene.bill.number if "number" in route.pattern.converters else records.get(route.name, scene.contract)
            )
            answers = {method(url(route.name, record)).status_code for method in (stranger.get, stranger.post)}
            assert answers - {405} == {404}, route.name
            assert Client().post(url(route.name, record)).status_code in (302, 405)
    with pytest.raises(PermissionDenied):
        send_reading(scene.contract, meter, day=SUMMER, value=Decimal(1), today=SUMMER, by=User.objects.latest("pk"))
    foreign = meter_of(new_contract(tariff_of(scene), date(2026, 1, 1)))
    with pytest.raises(PermissionDenied):
        send_reading(scene.contract, foreign, day=SUMMER, value=Decimal(1), today=SUMMER, by=scene.login)


def test_a_landlord_sees_all_contracts_with_one_login(scene):
    for count in range(4):
        other = new_contract(tariff_of(scene), date(2026, 1, 1), customer=new_customer(f"Haus {count} GbR"))
        CustomerAccess.objects.create(customer=other.customer, user=scene.login)

    home, service = scene.read("home"), scene.read("service")

    assert (home.count("Kirchgasse 7, 01234 Beispieltal</h2>"), home.count("/konto/verbrauch/")) == (3, 1 + 2)
    assert (service.count("/zaehlerstand/"), scene.read("uses").count("Kirchgasse")) == (5, 5)


def test_pages_with_nothing_to_show_say_so(scene):
    login = login_for(new_customer("Neu"), "neu@example.org")
    bare = Scene(scene.bill, scene.contract, login, client_of(login))
    assert "noch keinen Vertrag" in bare.read("uses")

    contract = new_contract(tariff_of(scene), date(2026, 9, 1), customer=login.accesses.get().customer)
    Meter.objects.filter(supply_point=contract.supply_point).delete()

    assert "noch keine Zählerstände" in bare.read("uses")
    assert "keinen Abschlag" in bare.read("instalment", contract)
    assert "kein Zähler" in bare.read("reading", contract)
    assert in_german(Message("Nothing is open on your account.")) in bare.read("home")


def test_the_download_holds_the_customers_own_data(scene):
    data = json.loads(scene.client.get(url("export", scene.contract.customer)).content)

    assert (data["customer"]["name"], data["bills"][0]["gross"]) == ("Erika Muster", "1332.80")
    assert [(one["date"], one["value"]) for one in data["contracts"][0]["readings"]] == [("2025-12-31", "10000")]
