import csv
import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.urls import reverse

from billing.services.corrections import cancel_bill
from billing.services.instalments import book_instalments
from billing.services.payments import book_payment, reverse_entry
from contracts.models import Meter, Reading
from contracts.services.meters import save_meter
from core.periods import Period
from payments.admin import reports as pages
from payments.models import Export, LedgerAccount
from payments.queries.reports import network_losses, open_items_by_age, revenue
from payments.queries.unbilled import unbilled_heat
from payments.services.exports import write_export
from tests.support.billing import (
    TODAY,
    YEAR,
    instalments_of,
    issued_bill,
    metered_contract,
    pay,
    plain_sheet,
    with_plan,
)
from tests.support.contracts import new_contract, new_customer, read
from tests.support.datev import rows_of, set_up_datev
from tests.support.people import client_of
from tests.support.tariffs import tariff_with

REPORTS = ("open-items", "revenue", "vat", "unbilled", "losses")


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def url(name, *arguments):
    return reverse(f"admin:payments_{name}", args=arguments)


def sheet_rows(content, place=0):
    return list(openpyxl.load_workbook(io.BytesIO(content)).worksheets[place].values)


def test_open_items_are_aged_as_they_stood_on_that_day(tariff):
    contract = with_plan(metered_contract(tariff, instalments=12))
    book_instalments(today=date(2025, 5, 10))
    january = instalments_of(contract)[0]
    payment = pay(january, 40, day=date(2025, 5, 1))
    reverse_entry(payment, day=date(2025, 5, 20), reason="Rücklastschrift", by=None)
    book_payment(new_customer(), amount=Decimal(7), day=date(2025, 5, 1), by=None)
    pay(january, 500, day=date(2025, 6, 1))

    by_age, items = open_items_by_age(date(2025, 5, 15))

    # Due on 15 May, 15 April, 17 March, 17 February and 15 January.
    assert by_age.total("") == ["", 100, 100, 100, 100, 60, -7, 453]
    assert [row[4] for row in items.rows] == [120, 87, 59, 30, None, None]
    same_sums, first = open_items_by_age(date(2025, 5, 15), limit=2)
    assert (same_sums, first.rows, first.unlisted, first.total("")[-1]) == (by_age, items.rows[:2], 4, 453)
    assert open_items_by_age(date(2025, 1, 31))[0].total("") == ["", 0, 100, 0, 0, 0, 0, 100]
    assert open_items_by_age(date(2025, 6, 1))[0].total("")[-1] == -7


def test_revenue_goes_by_network_and_component_and_a_cancellation_counts_on_its_own_date(tariff):
    issued_bill(metered_contract(tariff))
    cancel_bill(issued_bill(metered_contract(tariff, 5_000)), reason="Irrtum", today=date(2026, 2, 1), by=None)
    name = tariff.network.name

    by_network, by_component = revenue(Period(TODAY, date(2026, 1, 31)))

    assert by_network.rows == [(name, 15_000, 1740, Decimal("330.60"), Decimal("2070.60"))]
    assert by_component.rows == [(name, "Arbeitspreis", 15_000, 1500), (name, "Grundpreis", None, 240)]
    assert revenue(Period(TODAY, date(2026, 2, 1)))[1].rows[0] == (name, "Arbeitspreis", 10_000, 1000)


def test_heat_counts_as_unbilled_until_the_date_of_its_bill_and_estimates_are_marked(tariff):
    issued_bill(metered_contract(tariff))
    unread = new_contract(tariff, YEAR.start)
    read(unread, date(2025, 3, 31), 4_500)
    new_contract(tariff, YEAR.start)

    by_network, by_contract = unbilled_heat(YEAR.end)

    # The first quarter holds 450 ‰ of a year, so the second meter is estimated at 10,000 kWh too.
    assert by_network.rows == [(tariff.network.name, 20_000, 2240, 1120, 1)]
    assert [row[6] for row in by_contract.rows] == [None, 1120, 1120]
    assert [row[7] for row in by_contract.rows[1:]] == ["Abgelesen", "Geschätzt"]
    assert [row[3] for row in unbilled_heat(TODAY)[1].rows[1:]] == [date(2026, 1, 1), YEAR.start]


def test_losses_are_the_heat_fed_in_less_the_heat_billed(tariff):
    contract = metered_contract(tariff)
    meter = save_meter(Meter(feeds=tariff.network, number="Heizwerk", fitted_date=YEAR.start), by=None)
    Reading.objects.create(meter=meter, date=YEAR.end, value=12_500)
    assert network_losses(2025)[0].rows[0][1:5] == (None, None, None, None)

    issued_bill(contract)

    assert network_losses(2025)[0].rows == [(tariff.network.name, Decimal("12.5"), 10, Decimal("2.5"), 20, "")]


def test_management_reads_every_report_on_screen_and_as_files(tariff, manager, administrator):
    issued_bill(metered_contract(tariff, customer=new_customer("=1+1 <b>")))
    client, days = client_of(manager), {"day": "28.02.2026", "start": "1.1.2026", "end": "31.3.2026", "year": 2025}
    shown = {key: client.get(url("report_show", key), days).text for key in REPORTS}
    books = {key: client.get(url("report_show", key), days | {"xlsx": "", "per": "quarter"}).content for key in REPORTS}

    assert "=1+1 &lt;b&gt;" in shown["open-items"]
    assert "1.120,00" in shown["revenue"]
    assert "212,80" in shown["vat"]
    assert "Geschätzt" in shown["unbilled"]
    assert "10,000" in shown["losses"]
    assert sheet_rows(books["vat"])[1][2:] == (19, 1120, 212.8, 0, 0, 0, 212.8)
    assert sheet_rows(books["open-items"], 1)[1][1] == "=1+1 <b>"
    assert all(len(sheet_rows(book)) >= 2 for book in books.values())
    assert "csv=2" in shown["open-items"]
    *_, row, total = client.get(url("report_show", "open-items"), days | {"csv": 2}).text.splitlines()
    assert (row.split(";")[1], total.split(";")[-1]) == ("'=1+1 <b>", "1332,80")
    assert client.get(url("report_show", "open-items"), days | {"csv": 9}).status_code == 404
    assert "v-error" in client.get(url("report_show", "vat"), {"start": "2.1.2026", "end": "1.1.2026"}).text
    for address in (
        url("report_show", "vat"),
        url("journalline_changelist"),
        url("export_audit"),
        url("export_changelist"),
    ):
        assert (client.get(address).status_code, client_of(administrator).get(address).status_code) == (200, 403)
    assert client.post(url("export_datev"), {"end_date": "31.01.2026"}).status_code == 403


def test_for_many_contracts_a_worker_writes_the_unbilled_heat(tariff, manager, monkeypatch):
    monkeypatch.setattr(pages, "CONTRACTS_AT_ONCE", 0)
    metered_contract(tariff)
    client_of(manager).post(url("report_show", "unbilled"), {"day": "31.12.2025"})
    export = Export.objects.get()
    write_export(export.pk)

    content = client_of(manager).get(url("export_file", export.pk, export.files.get().pk)).content

    assert sheet_rows(content)[1][1:3] == (10_000, 1120)


def test_an_operator_changes_an_account_exports_and_withdraws(tariff, operator):
    issued_bill(metered_contract(tariff))
    set_up_datev()
    client, account = client_of(operator), {"ledger": "heat", "percent": "19", "number": "8401"}
    assert "Ziffern" in client.post(url("ledgeraccount_add"), account | {"number": "10001"}).text
    assert client.post(url("ledgeraccount_add"), account | {"percent": ""}).status_code == 200
    client.post(url("ledgeraccount_add"), account)
    assert LedgerAccount.objects.count() == 1
    assert "8401" in client.get(url("ledgeraccount_changelist")).text
    accounts = sheet_rows(client.get(url("ledgeraccount_list_file", "xlsx")).content)
    assert [row[1] for row in accounts[1:] if row[3]] == ["8401"]
    assert "list.csv" in client.get(url("ledgeraccount_changelist")).text

    waiting = client.post(url("export_datev"), {"end_date": "31.01.2026"}, follow=True)
    export = Export.objects.get()
    write_export(export.pk)
    download = url("export_file", export.pk, export.files.latest("pk").pk)

    assert waiting["Refresh"]
    assert download in client.get(url("export_change", export.pk)).text
    assert rows_of(client.get(download).content)[2][:8] == ["1332,80", "S", "", "", "", "", "10001", "8401"]
    client.post(url("export_withdraw", export.pk), {"reason": "Nicht angekommen"})
    assert client.get(download).status_code == 404


@pytest.mark.django_db(transaction=True)
def test_the_audit_archive_holds_the_records_and_describes_every_column(tariff, manager):
    issued_bill(metered_contract(tariff, customer=new_customer('=Meier; "Söhne"')))
    set_up_datev()
    write_export(Export.objects.create(kind=Export.Kind.DATEV, end_date=TODAY).pk)

    response = client_of(manager).post(url("export_audit"), {"with_documents": "on"})
    archive = zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content)))
    texts = {name: archive.read(name).decode("utf-8-sig") for name in archive.namelist() if "/" not in name}
    tables = {name: csv.DictReader(io.StringIO(text), delimiter=";") for name, text in texts.items() if ".csv" in name}
    described = {(row["Datei"], row["Spalte"]) for row in tables.pop("spalten.csv")}

    assert described == {(name, column) for name, table in tables.items() for column in table.fieldnames}
    assert [row["gross"] for row in tables["billing_bill.csv"]] == ["1332,80"]
    assert [row["net"] for row in tables["billing_bill_lines.csv"]] == ["1000,00", "120,00"]
    assert [row["vat"] for row in tables["payments_journalline.csv"]] == ["212,80"]
    assert [row["name"] for row in tables["contracts_customer.csv"]] == ['\'=Meier; "Söhne"']
    assert any(name.startswith("dokumente/") and "EXTF_Buchungsstapel" in name for name in archive.namelist())
    assert not any(manager.password in text for text in texts.values())
