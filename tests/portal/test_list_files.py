"""The lists that have a page of their own. test_every_route.py opens the files of all that the demo fills."""

import csv
import io

import openpyxl
from django.urls import reverse
from django.utils import timezone

from billing.models import BillingRun
from billing.services import plans
from billing.services.runs import start_run
from contracts.models import SupplyPoint
from core.admin import export
from core.admin.base import admin_url
from tests.support.billing import TODAY, YEAR, finish, plain_sheet, with_plan
from tests.support.contracts import new_contract, new_customer
from tests.support.people import client_of
from tests.support.tariffs import approved, tariff_with


def rows_of(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig")), delimiter=";"))


def test_proposed_instalments_are_a_file_of_all_pages_or_of_as_many_as_it_holds(operator, monkeypatch):
    client, tariff, today = client_of(operator), tariff_with(plain_sheet()), timezone.localdate()
    contracts = [new_contract(tariff, today, customer=new_customer(name)) for name in ("Anna", "=Bert", "Cleo")]
    SupplyPoint.objects.exclude(contracts=contracts[2]).update(expected_kwh=10_000)
    monkeypatch.setattr(plans, "BATCH_SIZE", 1)
    missing = reverse("admin:billing_instalmentplan_missing")
    assert "?page=2&amp;xlsx=proposals" in client.get(missing, {"page": 2}).text

    book = openpyxl.load_workbook(io.BytesIO(client.get(missing, {"page": 2, "xlsx": "proposals"}).content))

    # 1,332.80 € a year in eleven instalments.
    headings, anna, bert, cleo = book.active.values
    assert (headings[6], anna[3:5], anna[6], bert[6], cleo[6]) == ("Neuer Abschlag", (10_000, 1332.8), 121, 121, None)
    assert cleo[7]
    monkeypatch.setattr(export, "MAX_CALCULATED_ROWS", 2)
    assert "2 Zeilen, ab dieser Seite" in client.get(missing).text
    later = rows_of(client.get(missing, {"page": 2, "csv": "proposals"}))
    assert [row[0] for row in later[1:]] == [one.number for one in contracts[1:]]

    with_plan(contracts[0])
    version = approved(tariff, plain_sheet(today, cents="12.00"))
    _, adjusted = rows_of(
        client.get(reverse("admin:billing_instalmentplan_adjust", args=[version.pk]), {"csv": "proposals"})
    )
    assert adjusted[5:8] == ["17,86", "100,00", "118,00"]


def test_a_file_of_too_many_rows_is_refused_on_its_page(operator, monkeypatch):
    monkeypatch.setattr(export, "MAX_ROWS", 1)
    history = reverse("admin:contracts_customer_history", args=[new_customer().pk])

    assert "Eine Datei" in client_of(operator).get(history, {"csv": "history"}).text


def test_a_run_lists_what_it_cannot_bill_with_the_cause(operator):
    contract = new_contract(tariff := tariff_with(plain_sheet()), YEAR.start)
    run = BillingRun(network=tariff.network, start_date=YEAR.start, end_date=YEAR.end)
    finish(start_run(run, today=TODAY, by=None))

    _, (number, _, cause) = rows_of(client_of(operator).get(admin_url(run), {"csv": "problems"}))

    assert (number, "Zähler" in cause) == (contract.number, True)
