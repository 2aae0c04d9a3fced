import io
import zipfile
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from core.admin.base import admin_url
from payments.models import Export
from payments.services.exports import withdraw_export, write_export
from tests.support.billing import TODAY, issued_bill, metered_contract, plain_sheet
from tests.support.datev import set_up_datev
from tests.support.people import client_of
from tests.support.tariffs import tariff_with


def test_an_export_that_hangs_is_pointed_out_and_its_files_then_come_as_one_archive(utility, operator):
    issued_bill(metered_contract(tariff_with(plain_sheet())))
    set_up_datev()
    made_at = timezone.now() - timedelta(minutes=16)
    client, export = client_of(operator), Export.objects.create(kind=Export.Kind.DATEV, end_date=TODAY, made_at=made_at)
    assert admin_url(export) in client.get(reverse("admin:index")).text
    assert "noch immer nicht fertig" in client.get(admin_url(export)).text

    write_export(export.pk)

    assert admin_url(export) not in client.get(reverse("admin:index")).text
    assert admin_url(export, "files") in client.get(admin_url(export)).text
    archive = zipfile.ZipFile(io.BytesIO(client.get(admin_url(export, "files")).content))
    assert archive.namelist()[0] == f"EXTF_Debitoren_{export.pk}.csv"
    assert list(map(archive.read, archive.namelist())) == [
        bytes(file.document.content) for file in export.files.order_by("pk")
    ]
    withdraw_export(export, reason="Nicht angekommen", by=operator)
    assert client.get(admin_url(export, "files")).status_code == 404
