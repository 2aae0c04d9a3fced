from datetime import date

from core.messages import from_json
from core.models import Utility
from core.services.documents import Upload
from core.tables import read_tables
from portal.movein.imports import start_dry_run, start_import, upload_file, work_on_import
from portal.movein.options import options_of_tariffs
from portal.movein.spreadsheet.columns import book_from
from portal.movein.spreadsheet.lines import Choices

TODAY = date(2026, 7, 20)
ERIKA = {
    "Kd.-Nr.": "00417",
    "Vorname": "Erika",
    "Nachname": "Müller",
    "Straße": "Lindenweg",
    "Haus-Nr.": "4a",
    "PLZ": "01234",
    "Ort": "Beispieltal",
    "Vertragsnr.": "W-1",
    "Vertragsbeginn": "01.10.2020",
    "Anschlusswert kW": "12,5",
    "Abgerechnet bis": "31.12.2025",
    "Zähler-Nr.": "00471108",
    "Zählerstand 31.12.2025": "84.210",
    "Verbrauch 2025 (kWh)": "10.000",
    "Rechnungsbetrag 2025": "1.332,80 €",
    "Abschlag mtl.": "100,00",
    "Anzahl Abschläge": "12",
    "Gezahlte Abschläge 2026": "700,00",
    "davon USt": "111,76",
    "Saldo": "35,20",
    "IBAN": "DE02 1203 0000 0000 2020 51",
    "Mandatsreferenz": "M-417",
    "Mandatsdatum": "12.03.2020",
    "Letzte Lastschrift": "15.07.2026",
}
"""Invented. With `plain_sheet`, her last bill is right to the cent."""
HANS = ERIKA | {
    "Kd.-Nr.": "00418",
    "Vorname": "Hans",
    "Nachname": "Weiß",
    "Haus-Nr.": "6",
    "Vertragsnr.": "W-2",
    "Zähler-Nr.": "00471109",
    "Rechnungsbetrag 2025": "1.330,00 €",
    "Saldo": "-20,00",
    "Mandatsreferenz": "M-418",
}


def without(row, *headings):
    return {heading: cell for heading, cell in row.items() if heading not in headings}


def table(*rows):
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    lines = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    return "\r\n".join(";".join(line) for line in lines).encode("cp1252")


def with_creditor_id():
    Utility.objects.update(creditor_id="DE98ZZZ09999999999")


def open_book(content, options=()):
    return book_from(read_tables(content), options=options)


def choices_for(content, options=(), **choices):
    return Choices(**{"columns": open_book(content, options=options).guess, "paid_to": TODAY} | choices)


def dry_run(content, *, today=TODAY, by=None, **choices):
    job = upload_file(Upload("Kunden.csv", content), by=by)
    start_dry_run(job, choices=choices_for(content, options_of_tariffs(), **choices), today=today, by=by)
    return worked(job, today)


def imported(content, *, today=TODAY, by=None, **choices):
    job = dry_run(content, today=today, by=by, **choices)
    assert findings(job) == []
    job = worked(start_import(job, attempt=job.attempt, by=by), today)
    assert job.state == "imported"
    return job


def worked(job, today=TODAY):
    work_on_import(job.pk, today=today)
    job.refresh_from_db()
    return job


def findings(job, kind="problems"):
    return [(one["row"], one["key"], str(from_json(one["text"]))) for one in job.report[kind]]
