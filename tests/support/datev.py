"""Exporting, and reading the files back as DATEV's automatic accounts of SKR03 would."""

import csv
from collections import defaultdict
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from payments.models import DatevSettings, Export, ExportFile
from payments.services.exports import save_datev_settings, start_datev_export, write_export

_AUTOMATIC = dict.fromkeys((8400, 8720, 1718, 2406), 19) | dict.fromkeys((8300, 8710, 1711, 2401), 7)
VAT_ACCOUNTS = {19: 1776, 7: 1771}
FAR = date(2100, 1, 1)


def set_up_datev(**fields):
    settings = DatevSettings.current()
    vars(settings).update(adviser_number=29098, client_number=55003, **fields)
    return save_datev_settings(settings, by=None)


def exported(end_date=FAR):
    if not DatevSettings.objects.exists():
        set_up_datev()
    export = start_datev_export(end_date=end_date, today=end_date, by=None)
    write_export(export.pk)
    export.refresh_from_db()
    return export


def rows_of(content):
    return list(csv.reader(bytes(content).decode("cp1252").splitlines(), delimiter=";"))


def batches(export=None):
    files = export.files if export else ExportFile.objects.filter(export__state=Export.State.DONE)
    found = files.filter(document__name__startswith="EXTF_Buchungsstapel").order_by("pk")
    return [rows_of(file.document.content) for file in found]


def balances_of(rows):
    """By account, debits less credits."""
    balances = defaultdict(Decimal)
    for row in rows:
        amount = Decimal(row[0].replace(",", ".")) * {"S": 1, "H": -1}[row[1]]
        account, contra = int(row[6]), int(row[7])
        balances[account] += amount
        balances[contra] -= amount
        if percent := {"": _AUTOMATIC.get(contra), "40": None, "3": 19, "2": 7}[row[8]]:
            vat = (amount * percent / (100 + percent)).quantize(Decimal("0.01"), ROUND_HALF_UP)
            balances[contra] += vat
            balances[VAT_ACCOUNTS[percent]] -= vat
    return {account: balance for account, balance in balances.items() if balance}


def trial_balance():
    """Of all exports, after one that takes whatever was left."""
    export = exported()
    assert export.state == Export.State.DONE or "bereits exportiert" in export.note, export.note
    return balances_of(row for batch in batches() for row in batch[2:])
