from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from contracts.models import AgreedPrice, Contract, Customer, Meter, SupplyPoint
from contracts.queries.access import customers_of
from contracts.services.customers import grant_access
from contracts.services.requests import change_billing_mode
from core.admin.base import admin_url
from core.periods import add_months
from core.roles import Role
from core.values import replace
from tariffs.pricing.clause import UsedValue
from tariffs.sheetfile import example
from tests.support.contracts import agreed, drafted, meter_of, new_contract, new_customer
from tests.support.people import client_of, new_user, signed_in_page
from tests.support.pricing import sheet_of
from tests.support.tariffs import new_tariff, tariff_with

START = date(2025, 1, 1)
OPTIONS = {"mode": "base", "station": "customer"}
LISTS = ["customer", "supplypoint", "contract", "agreedprice"]
NEW = {
    "customer-name": "Jörg Müßig",
    "customer-kind": "consumer",
    "customer-street": "Lindenweg 4",
    "customer-postcode": "01234",
    "customer-town": "Beispieltal",
    "customer-country": "DE",
    "customer-delivery": "post",
    "point-category": "house",
    "contract-start_date": "1.3.2025",
    "contract-rhythm": "12",
    "contract-instalments": "11",
    "contract-renewal_years": "5",
    "contract-notice_months": "9",
    "capacity_kw": "12,5",
    "option_mode": "quantity",
    "meter-number": "4711",
    "meter-unit": "MWh",
    "meter-digits": "7",
    "meter-start_value": "1,250",
}


@pytest.fixture
def tariff(utility):
    return tariff_with(example("neuhaus"))


@pytest.fixture
def contract(tariff):
    return new_contract(tariff, START, kw=20, options=OPTIONS, customer=new_customer("Jörg Müßig"), term_years=10)


@pytest.fixture
def clerk(operator):
    return client_of(operator)


def url(name, *args):
    return reverse(f"admin:contracts_{name}", args=args)


def text_of(response):
    assert response.status_code == 200
    return " ".join(unescape(response.content.decode()).split())


def test_a_contract_is_opened_with_its_customer_supply_point_and_meter(clerk, tariff):
    page = text_of(clerk.post(f"{url('contract_add')}?tariff={tariff.pk}", NEW, follow=True))

    contract, meter = Contract.objects.get(), Meter.objects.get()
    assert str(contract.supply_point) == "Lindenweg 4, 01234 Beispieltal"
    assert contract.supply_point.owner == contract.customer
    assert (contract.terms.get().capacity_kw, contract.terms.get().options) == (Decimal("12.5"), {"mode": "quantity"})
    assert (meter.fitted_date, meter.start_value, meter.unit) == (date(2025, 3, 1), Decimal("1.25"), "MWh")
    assert "Abrechnungsart: Mengenpreis" in page
    assert "keinen Preis" not in page


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        ({"option_mode": "base"}, "Davon hängt der Preis ab."),
        ({"capacity_kw": "viel"}, "„viel“ ist keine Zahl"),
        ({"point-street": "Kirchgasse 7"}, "die ganze Anschrift"),
        ({"customer-postcode": "1234"}, "fünf Ziffern"),
        ({"customer-country": "AT"}, "im Ausland"),
        ({"customer-delivery": "portal"}, "braucht eine E-Mail-Adresse"),
        ({"meter-start_value": ""}, "die markierten Felder"),
        ({"contract-start_date": ""}, "die markierten Felder"),
    ],
)
def test_a_mistake_in_a_new_contract_is_named_and_nothing_is_saved(clerk, tariff, mistake, said):
    page = text_of(clerk.post(f"{url('contract_add')}?tariff={tariff.pk}", NEW | mistake))

    assert said in page
    assert "Jörg Müßig" in page
    assert not Customer.objects.exists()


def test_an_overlap_saves_no_new_customer_and_a_meter_can_wait(clerk, contract, tariff):
    address = f"{url('contract_add')}?tariff={tariff.pk}"
    assert "anderen Vertrag" in text_of(clerk.post(f"{address}&supply_point={contract.supply_point_id}", NEW))
    assert Customer.objects.count() == 1

    no_meter = NEW | {"meter-number": "", "meter-unit": "kWh", "meter-start_value": ""}
    page = text_of(clerk.post(f"{address}&customer={contract.customer_id}", no_meter, follow=True))
    assert "keinen Zähler" in page
    assert contract.customer.contracts.count() == 2


def test_only_open_tariffs_of_the_supply_points_network_are_taken(clerk, contract, tariff):
    elsewhere = tariff_with(example("waal"), network="Oberdorf")
    tariff.is_open = False
    tariff.save()

    page = text_of(clerk.get(url("contract_add"), {"tariff": elsewhere.pk, "supply_point": contract.supply_point_id}))

    assert "liegt im Netz „Ortskern“" in page
    assert "Ortskern: Standard" not in page


def test_the_contracts_page_says_at_once_that_the_sheet_cannot_price_it(clerk):
    tariff = tariff_with(example("waal"))

    page = text_of(clerk.post(f"{url('contract_add')}?tariff={tariff.pk}", NEW | {"capacity_kw": "30"}, follow=True))

    assert "Ab 01.03.2025 gibt es für diesen Vertrag keinen Preis." in page


def test_a_sheets_words_stay_text_in_the_forms(clerk):
    options = ["key: rooms, kind: number, unit: <i>, default: 1"]
    sheet = sheet_of("label: <b>Raum, charged_on: rooms, per: year, price: 5", options=options)
    contract = new_contract(tariff_with(sheet), START, customer=new_customer("<b>Fett"))
    step = {"contract": contract.pk, "component": "c1", "kind": "fixed", "valid_from": "1.1.2025"}
    price = drafted(contract, "fixed", "c1", 4, START)

    pages = [clerk.get(url("agreedprice_add"), step), clerk.get(url("contract_terms", contract.pk))]
    pages += [clerk.get(admin_url(record)) for record in (contract, contract.supply_point, price)]

    for page in pages:
        assert b"&lt;" in page.content
        assert b"<i>" not in page.content
        assert b"<b>" not in page.content


def test_terms_are_changed_from_a_date_corrected_and_removed(clerk, contract):
    other = tariff_with(example("waal"), name="Neu")
    address = url("contract_terms", contract.pk)

    clerk.post(f"{address}?tariff={other.pk}", {"valid_from": "1.7.2025", "capacity_kw": "18"})
    later = contract.terms.last()
    clerk.post(f"{address}?terms={later.pk}", {"capacity_kw": "19"})
    assert list(contract.terms.values_list("tariff__name", "capacity_kw", "options")) == [
        ("Standard", 20, OPTIONS),
        ("Neu", 19, {}),
    ]

    clerk.post(url("contract_remove_terms", contract.pk, later.pk))
    assert contract.terms.count() == 1


def test_new_terms_start_from_those_in_force_not_from_those_entered_ahead(clerk, contract):
    today = timezone.localdate()
    change_billing_mode(contract, requested_date=today, options={"mode": "quantity"}, today=today, by=None)

    assert clerk.get(url("contract_terms", contract.pk)).context["form"]["option_mode"].value() == "base"


def test_a_supply_point_gets_another_owner_but_keeps_its_network(clerk, contract):
    point, heir = contract.supply_point, new_customer("Erbin")
    typed = {
        "street": "Kirchgasse 7",
        "postcode": "01234",
        "town": "Beispieltal",
        "category": "house",
        "owner": heir.pk,
    }

    refused = clerk.post(admin_url(point), typed | {"network": new_tariff("Oberdorf").network_id})
    assert "nicht in ein anderes Netz" in text_of(refused)
    clerk.post(admin_url(point), typed | {"network": point.network_id})

    assert SupplyPoint.objects.get().owner == heir


def test_a_corrected_contract_cannot_reach_into_the_one_before(clerk, contract, tariff):
    days = {"supply_point": contract.supply_point, "end_date": date(2024, 12, 31)}
    new_contract(tariff, date(2024, 1, 1), **days)
    typed = {name.removeprefix("contract-"): text for name, text in NEW.items()}

    assert "anderen Vertrag" in text_of(clerk.post(admin_url(contract), typed | {"start_date": "31.12.2024"}))
    clerk.post(admin_url(contract), typed)

    assert Contract.objects.get(number=contract.number).start_date == date(2025, 3, 1)


def test_requests_and_the_end_are_recorded_from_the_contracts_page(clerk, contract):
    capacity = {"capacity_kw": "8", "requested_date": "4.3.2025"}
    assert "mehr als die Hälfte. Dafür" in text_of(clerk.post(url("contract_change_capacity", contract.pk), capacity))
    done = clerk.post(url("contract_change_capacity", contract.pk), capacity | {"proof": "Wärmepumpe"}, follow=True)
    assert "Ab 01.05.2025 beträgt die Anschlussleistung 8 kW." in text_of(done)

    mode = {"requested_date": "1.6.2025", "rhythm": "3", "option_mode": "demand", "option_station": "customer"}
    page = text_of(clerk.post(url("contract_change_billing_mode", contract.pk), mode, follow=True))
    assert "vierteljährlich ab 01.01.2026" in page
    assert contract.terms.last().options == OPTIONS | {"mode": "demand"}
    clerk.post(url("contract_remove_rhythm", contract.pk, contract.rhythm_changes.get().pk))
    assert not contract.rhythm_changes.exists()

    clerk.post(url("contract_end_contract", contract.pk), {"last_day": "31.01.2026"})
    assert "wird niemandem berechnet: ab 01.02.2026" in text_of(clerk.get(admin_url(contract.supply_point)))


def test_contracts_are_filtered_by_their_notice_date_and_by_unlawful_terms(clerk, tariff):
    def ending_in(months, years=10, **fields):
        start = add_months(timezone.localdate(), months - 12 * years)
        return new_contract(tariff, start, term_years=years, **fields)

    near, later, _missed, unlawful = ending_in(11), ending_in(15), ending_in(8), ending_in(60, years=15)
    ending_in(11, end_date=timezone.localdate())
    ending_in(60, years=15, customer=new_customer(kind="industrial"))

    def found(value):
        return set(clerk.get(url("contract_changelist"), {"term": value}).context["cl"].result_list)

    assert (found("3"), found("12"), found("unlawful")) == ({near}, {near, later}, {unlawful})
    assert "höchstens 10 Jahren" in text_of(clerk.get(admin_url(unlawful)))


def test_every_list_finds_by_name_address_number_and_meter(clerk, contract, tariff):
    other = new_contract(tariff, START, customer=new_customer("Anna Fleißig", street="Am Bach 2"))
    SupplyPoint.objects.filter(pk=other.supply_point_id).update(street="Am Bach 2")
    records = {"customer": contract.customer, "supplypoint": contract.supply_point, "contract": contract}

    for name, record in records.items():
        for typed in ("muessig JÖRG", "kirchgasse", contract.number, meter_of(contract).number):
            assert list(clerk.get(url(f"{name}_changelist"), {"q": typed}).context["cl"].result_list) == [record]


def test_lists_and_pages_take_no_more_queries_for_more_contracts(clerk, contract, tariff):
    def counts():
        found = []
        for address in [*(url(f"{name}_changelist") for name in LISTS), admin_url(contract.customer)]:
            with CaptureQueriesContext(connection) as queries:
                text_of(clerk.get(address))
            found.append(len(queries))
        return found

    drafted(contract, "fixed", "base", 30, START)
    counts()
    few = counts()
    for customer in (contract.customer, contract.customer, None, None):
        drafted(new_contract(tariff, START, options=OPTIONS, customer=customer), "fixed", "base", 30, START)

    assert counts() == few


def test_management_only_reads_and_an_administrator_sees_nothing(contract, operator, manager, administrator):
    price = drafted(contract, "discount", "", 5, START)
    user = new_user("joerg@beispieltal.example", Role.CUSTOMER)
    access = grant_access(contract.customer, user=user, by=operator)
    change_billing_mode(contract, requested_date=START, rhythm=1, today=START, by=None)
    records = [contract, contract.customer, contract.supply_point, price]
    reading = [url(f"{name}_changelist") for name in LISTS]
    reading += [admin_url(record, view) for record in records for view in ("change", "history")]
    writing = [url(f"{name}_add") for name in LISTS] + [admin_url(record, "delete") for record in records]
    writing += [
        *(url(f"contract_{name}", contract.pk) for name in ("terms", "change_capacity", "change_billing_mode")),
        url("contract_end_contract", contract.pk),
        url("contract_remove_terms", contract.pk, contract.terms.get().pk),
        url("contract_remove_rhythm", contract.pk, contract.rhythm_changes.get().pk),
        url("customer_revoke", contract.customer_id, access.pk),
        url("agreedprice_edit", price.pk),
    ]

    def statuses(person, addresses, method="get"):
        client = client_of(person)
        return {getattr(client, method)(address).status_code for address in addresses}

    assert statuses(operator, writing) == statuses(manager, reading) == {200}
    assert statuses(manager, writing) == statuses(administrator, reading + writing) == {403}
    assert statuses(manager, writing + [admin_url(record) for record in records], "post") == {403}
    assert statuses(user, reading) == {302}
    assert "Neue Konditionen" not in text_of(client_of(manager).get(admin_url(contract)))


def test_a_customer_is_corrected_loses_a_login_and_the_history_says_who_did_it(clerk, contract, operator):
    customer, user = contract.customer, new_user("joerg@beispieltal.example", Role.CUSTOMER)
    access = grant_access(customer, user=user, by=operator)
    typed = {name.removeprefix("customer-"): text for name, text in NEW.items()}

    clerk.post(admin_url(customer), typed | {"street": "Am Bach 2"})
    clerk.post(url("customer_revoke", customer.pk, access.pk))

    history = text_of(clerk.get(admin_url(customer, "history")))
    assert "<td>Lindenweg 4</td><td>Am Bach 2</td>" in history
    assert operator.email in history
    assert Customer.objects.get().number == customer.number
    assert not customers_of(user)


def test_the_history_of_a_contract_uses_the_sheets_labels(clerk, contract):
    change_billing_mode(contract, requested_date=START, options={"mode": "quantity"}, today=START, by=None)
    price = drafted(contract, "fixed", "energy_primary", 80, START)

    for record in (contract, price):
        assert "<td>Arbeitspreis, Station des Kunden</td>" in text_of(clerk.get(admin_url(record, "history")))
    history = text_of(clerk.get(admin_url(contract, "history")))
    assert "<td>Abrechnungsart</td><td></td><td>Mengenpreis</td>" in history


def test_a_mistaken_contract_can_be_deleted_unless_something_rests_on_it(clerk, contract, tariff):
    kept = new_contract(tariff, START, options=OPTIONS)
    agreed(kept, "discount", "", 5, START)

    for one in (contract, kept):
        clerk.post(admin_url(one, "delete"), {"post": "yes"})

    assert list(Contract.objects.all()) == [kept]


def test_a_price_is_drafted_edited_and_approved_beside_the_sheets(clerk, contract, manager):
    first = text_of(clerk.get(url("agreedprice_add"), {"contract": contract.pk}))
    assert "Arbeitspreis, Station des Kunden" in first
    assert "Mengenpreis" not in first

    step = f"{url('agreedprice_add')}?contract={contract.pk}&component=energy_primary&kind=fixed&valid_from=1.1.2025"
    assert "Vereinbarter Preis in €/MWh netto" in text_of(clerk.get(step))
    clerk.post(step, {"revision": 0, "value": "79", "reason": "Großabnehmer"})
    price = AgreedPrice.objects.get()
    clerk.post(url("agreedprice_edit", price.pk), {"revision": price.revision, "value": "80,00", "reason": "Zusage"})
    clerk.post(url("agreedprice_submit", price.pk))

    board = client_of(manager)
    page = board.get(url("agreedprice_approve", price.pk))
    for figure in ("88,00 €/MWh netto", "80,00 €/MWh netto", "36.000 kWh", "4.042,00 €", "−288,00 €", "−342,72 €"):
        assert figure in text_of(page)
    board.post(url("agreedprice_approve", price.pk), page.context["form"].initial)
    price.refresh_from_db()
    assert (price.state, price.value, price.reason) == ("approved", 80, "Zusage")
    assert clerk.get(admin_url(price, "delete")).status_code == 403


def test_a_contract_gets_a_base_price_and_base_values_of_its_own(clerk):
    """80 × (0.6 × 120/100 + 0.4 × 110/125) = 85.76; the sheet asks 92.40, and 27 MWh make 179.28 € less."""
    sheet = example("muster")
    used = (UsedValue(symbol="G", value=Decimal(120), base_year=2021), UsedValue(symbol="W", value=Decimal(110)))
    clauses = tuple(replace(one, last_values=used) if one.key == "energy" else one for one in sheet.clauses)
    contract = new_contract(
        tariff_with(replace(sheet, clauses=clauses)), date(2024, 3, 1), signed_date=date(2022, 5, 9)
    )
    step = f"{url('agreedprice_add')}?contract={contract.pk}&kind=own_base&valid_from=1.3.2024&component="
    typed = {"revision": 0, "value": "80", "base_date": "9.5.2022", "base_0": "100", "base_1": "125", "reason": "Alt"}

    assert 'name="valid_from"' in text_of(clerk.get(f"{step}co2"))
    form = text_of(clerk.get(f"{step}energy"))
    assert all(text in form for text in ("W₀: Wärmepreisindex", "Im Preisblatt: 98,4 · Basisjahr 2021", "09.05.2022"))
    assert "über null" in text_of(clerk.post(f"{step}energy", typed | {"base_1": "0"}))
    page = text_of(clerk.post(f"{step}energy", typed, follow=True))

    price = AgreedPrice.objects.get()
    assert (price.base_values, price.base_years) == ({"G₀": "100", "W₀": "125"}, {"G₀": 2021})
    assert "85,76" in page
    assert "−179,28" in page


def test_a_clerk_opens_a_contract_and_management_approves_a_discount(live_server, new_page, tariff, operator, manager):
    new_customer("Jörg Müßig")
    page = signed_in_page(new_page, live_server, operator)

    page.goto(live_server.url + url("contract_add"))
    page.locator("#id_customer + .select2").click()
    page.keyboard.type("muessig")
    page.get_by_role("option", name="Jörg Müßig").click()
    page.get_by_label("Tarif").select_option(label="Ortskern: Standard")
    page.get_by_role("button", name="Weiter").click()
    page.get_by_label("Erster Liefertag").fill("01.01.2025")
    page.get_by_label("Anschlussleistung in kW").fill("10")
    page.get_by_label("Abrechnungsart").select_option(label="Mengenpreis")
    page.locator("#id_meter-number").fill("4711")
    page.locator("#id_meter-start_value").fill("0")
    page.get_by_role("button", name="Vertrag anlegen").click()

    page.get_by_role("link", name="Preis vereinbaren").click()
    page.locator("#id_component").select_option(label="Mengenpreis")
    page.get_by_label("Rabatt", exact=True).check()
    page.get_by_label("Gültig ab").fill("01.01.2025")
    page.get_by_role("button", name="Weiter").click()
    page.get_by_label("Rabatt in Prozent").fill("10")
    page.locator("#id_reason").fill("Gründungsmitglied")
    page.get_by_role("button", name="Als Entwurf speichern").click()
    page.locator("a[href$='/submit/']").click()
    page.locator("button.v-primary").click()

    board = signed_in_page(new_page, live_server, manager)
    board.goto(page.url)
    board.locator("a[href$='/approve/']").click()
    # 10 % of 18 MWh × 128 €.
    expect(board.get_by_role("row", name="Unterschied")).to_contain_text("−230,40")
    board.locator("button.v-primary").click()
    expect(board.locator(".v-success")).to_be_visible()
    assert AgreedPrice.objects.get().is_approved
