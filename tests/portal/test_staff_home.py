import io
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest
from django.contrib import admin
from django.urls import reverse

from billing.models import BillingRun, BillingSettings, Entry
from billing.services.runs import release_run
from contracts.models import Mandate
from core.admin.base import admin_url
from core.roles import STAFF
from core.values import replace
from portal.queries.business import Sales, arrears_by_age, connections_by_year, sales_by_year
from portal.queries.search import find_customers
from tariffs.clauses.history import course_of
from tariffs.pricing.clause import UsedValue
from tariffs.sheetfile import example
from tests.support.billing import TODAY, YEAR, finish, issued_bill, metered_contract, pay, plain_sheet
from tests.support.contracts import meter_of, new_contract, new_customer, read
from tests.support.html_forms import send_form, text_of
from tests.support.people import client_of, new_user, work_of
from tests.support.portal import set_today
from tests.support.tariffs import tariff_with


@pytest.fixture
def bill(utility):
    new_customer("Anna Fleißig", street="Am Bach 2")
    return issued_bill(metered_contract(tariff_with(plain_sheet()), customer=new_customer("Jörg Müßig")))


def test_one_search_finds_a_customer_by_name_address_meter_bill_or_iban(bill, operator):
    address = {"holder": "Jörg Müßig", "street": "Lindenweg 4", "postcode": "01234", "town": "Beispieltal"}
    Mandate.objects.create(
        customer=bill.customer, reference="M1", iban="DE89370400440532013000", signed_date=TODAY, **address
    )
    typed = [
        "MUESSIG",
        "mussig kirchgasse",
        meter_of(bill.contract).number,
        " 2026-00001",
        "de89 3704 0044 0532 0130 00",
    ]

    assert [list(find_customers(text)) for text in typed] == [[bill.customer]] * len(typed)
    assert not find_customers("Fleißig Kirchgasse")
    find = reverse("admin:contracts_customer_find")
    assert client_of(operator).get(find, {"q": "müßig"}).url == admin_url(bill.customer)
    new_customer("Nora Nummer", number=f"{bill.customer.number}0")
    assert client_of(operator).get(find, {"q": bill.customer.number}).url == admin_url(bill.customer)
    assert "Fleißig" in text_of(client_of(operator).get(find, {"q": "beispieltal"}, follow=True))


def test_a_customers_page_shows_the_balance_and_the_bills(bill, manager):
    pay(bill.entries.get(), 1_000)

    page = text_of(client_of(manager).get(admin_url(bill.customer)))

    assert "332,80" in page
    assert bill.number in page


def test_the_home_page_leads_from_the_end_of_a_year_to_its_last_bill(utility, operator, monkeypatch):
    tariff, office = tariff_with(plain_sheet()), client_of(operator)
    metered_contract(tariff)
    unread, year = new_contract(tariff, YEAR.start), f"{tariff.network}, 01.01.2025 – 31.12.2025"
    missing = f"{tariff.network}: 1 Zählerstand zum 31.12.2025 fehlt"

    def work_on(day):
        set_today(monkeypatch, day)
        return {one.text: one.url for one in work_of(office) if "31.12.2025" in one.text}

    assert work_on(YEAR.end) == {}
    assert list(work := work_on(date(2026, 1, 1))) == [missing]
    assert meter_of(unread).number in text_of(office.get(work[missing]))

    settings = BillingSettings.current()
    settings.prepares_runs = False
    settings.save()
    send_form(office, work_on(TODAY)[f"Abrechnungslauf starten: {year}"])
    run = finish(BillingRun.objects.get(rhythm=12))
    assert work_on(TODAY).keys() == {missing, f"Abrechnungslauf freigeben: {year}"}

    finish(release_run(run, preview=run.preview, by=None))
    assert list(work_on(TODAY)) == [f"Verträge sind noch abzurechnen: {year}"]
    read(unread, YEAR.end, 5_000)
    issued_bill(unread)
    assert work_on(TODAY) == {}


def test_managements_figures(bill, manager):
    pay(bill.entries.get(), 1_000)
    old = date(2024, 1, 1)
    Entry.objects.create(customer=bill.customer, kind="opening", date=old, due_date=old, amount=50)

    assert sales_by_year(today=TODAY) == {2025: Sales(Decimal("1120.00"), Decimal(10_000)), 2026: Sales()}
    assert arrears_by_age(today=bill.due_date) == [0, 0, 0, 50]
    assert arrears_by_age(today=date(2026, 3, 12)) == [0, Decimal("332.80"), 0, 50]
    assert connections_by_year(today=TODAY) == {2022: 0, 2023: 0, 2024: 0, 2025: 1, 2026: 0}
    assert "Umsatz" in text_of(client_of(manager).get("/admin/"))


def test_a_chained_index_is_followed_across_a_change_of_base_year():
    def changed(sheet, year, price, value, reference):
        used = (UsedValue(symbol="S_neu", value=Decimal(value), reference=Decimal(reference)),)
        energy, clause = (
            sheet.component("energy"),
            replace(sheet.clauses[0], last_applied=date(year, 1, 1), last_values=used),
        )
        return replace(
            sheet,
            valid_from=date(year, 1, 1),
            clauses=(clause,),
            components=(energy.with_single_price(Decimal(price)),),
        )

    first = example("waal")
    course = course_of([first, changed(first, 2026, "11.55", 150, 125), changed(first, 2027, "10.50", 90, 100)])

    assert course.price == [100, 110, 100]
    assert course.indices["Strom bei Abgabe an gewerbliche Anlagen"] == [100, 120, Fraction(108)]


def test_a_filtered_list_exports_numbers_and_dates_as_such_and_text_as_text(bill, operator):
    new_customer("=1+1", number="007")
    client = client_of(operator)

    book = openpyxl.load_workbook(
        io.BytesIO(client.get(reverse("admin:billing_bill_list_file", args=["xlsx"])).content)
    )
    text = client.get(reverse("admin:contracts_customer_list_file", args=["csv"]), {"q": "007"}).content

    _, row = book.active.values
    assert (row[0], row[1], str(row[5])) == ("2026-00001", datetime(2026, 1, 20), "1332.8")  # noqa: DTZ001
    assert text.startswith(b"\xef\xbb\xbfName;")
    assert text.decode().splitlines()[1].startswith("'=1+1;007;")
    assert len(text.splitlines()) == 2


def test_every_list_exports_for_whoever_may_see_it_and_for_no_one_else(bill, administrator):
    everything = client_of(new_user("alles@beispieltal.example", *STAFF))
    names = [f"admin:{model._meta.app_label}_{model._meta.model_name}" for model in admin.site._registry]
    offered = [name for name in names if "list.csv" in everything.get(reverse(f"{name}_changelist")).text]

    assert {"admin:billing_bill", "admin:contracts_reading", "admin:core_user", "admin:tariffs_tariff"} <= set(offered)
    for name in offered:
        assert len(everything.get(reverse(f"{name}_list_file", args=["csv"])).content.splitlines()) > 1, name
    assert client_of(administrator).get(reverse("admin:billing_bill_list_file", args=["csv"])).status_code == 403
