import io
import zipfile
from datetime import date
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest
from django.urls import reverse

from core.admin.base import admin_url
from core.messages import Refusal
from tariffs.indices import IndexPeriod
from tariffs.models import Purchase
from tariffs.queries.indices import load_series, revisions_of
from tariffs.services.purchases import record_purchase_mean, save_purchase
from tests.support.indices import new_series
from tests.support.people import client_of

YEAR = IndexPeriod(2024)
SUPPLIER = '=HYPERLINK("Forst Huber")'


def buy(series, quantity, price, **fields):
    fields = {"delivery_date": date(2024, 3, 1), **fields}
    return save_purchase(Purchase(series=series, quantity=Decimal(quantity), price=Decimal(price), **fields), by=None)


def record_mean(series, today=date(2025, 1, 1)):
    return record_purchase_mean(series, period=YEAR, today=today, by=None)


@pytest.fixture
def wood(db):
    series = new_series("holz", kind="purchases", frequency=12, unit="€/t")
    buy(series, "100", "90", supplier=SUPPLIER, reference="+1\x07")
    buy(series, "200", "100")
    buy(series, "50", "300", delivery_date=date(2025, 1, 1))
    return series


def test_clauses_get_the_exact_weighted_mean_once_it_is_recorded_and_nothing_of_the_purchases(wood):
    assert not load_series()["holz"].values

    assert record_mean(wood) == record_mean(wood)

    value = load_series()["holz"].mean_over([YEAR]).values[0]
    assert (value.value, value.provisional, value.inputs) == (Fraction(29_000, 300), False, ())
    assert "Huber" not in repr(load_series())


def test_the_mean_of_a_running_period_is_provisional(wood):
    assert record_mean(wood, today=date(2024, 12, 31)).provisional


def test_a_late_invoice_is_pointed_out_and_leads_to_a_revision(wood, operator):
    used, client = record_mean(wood), client_of(operator)
    assert admin_url(wood) not in client.get(reverse("admin:index")).text
    buy(wood, "100", "110")
    assert admin_url(wood) in client.get(reverse("admin:index")).text

    client.post(reverse("admin:tariffs_indexseries_record_mean", args=[wood.pk, "2024"]))

    assert revisions_of([used.pk])[used.pk].current.exact == 100


def test_a_purchase_needs_a_quantity_and_a_series_of_purchases(wood):
    with pytest.raises(Refusal):
        buy(wood, "0", "90")
    with pytest.raises(Refusal):
        buy(new_series("gas"), "1", "90")


def test_the_auditor_sees_the_purchases_as_they_were_and_no_cell_is_a_formula(wood, manager):
    record_mean(wood)
    Purchase.objects.update(price=1)

    content = client_of(manager).get(admin_url(wood, "export")).content

    means, purchases = (list(sheet.values)[1:] for sheet in openpyxl.load_workbook(io.BytesIO(content)))
    assert [(row[1], str(row[2])) for row in means] == [("2024", "96.6666666667")]
    assert [row[3:] for row in purchases] == [(SUPPLIER, "+1", 100, 90), (None, None, 200, 100)]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet2.xml")


def test_an_administrator_gets_no_export(wood, administrator):
    assert client_of(administrator).get(admin_url(wood, "export")).status_code == 403
