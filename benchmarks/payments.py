"""Every customer pays January's instalment by direct debit, which a posted letter has announced."""

import json
import time
from datetime import date
from decimal import Decimal

from django.db import connection

from benchmarks.city import build_city, insert
from benchmarks.statements import measure_import
from billing.calculation.instalments import Basis, Plan, Schedule
from billing.models import Delivery, InstalmentPlan, Letter, PreNotification, PrintFile
from billing.services.instalments import book_instalments
from contracts.models import Mandate
from core.models import Utility
from core.values import to_document
from payments.models import PaymentFile
from payments.services.sepa_files import collect

CREDITOR_ID = "DE98ZZZ09999999999"
ANNOUNCED, TODAY, DUE = date(2024, 12, 2), date(2025, 1, 10), date(2025, 1, 15)


def measure(*, contracts: int) -> dict[str, object]:
    _give_mandates(contracts)
    began = time.perf_counter()
    file = collect(until=DUE, today=TODAY, by=None)
    seconds = time.perf_counter() - began
    _check(file, contracts)
    return {
        "debits": file.count,
        "write_seconds": round(seconds, 2),
        "file_mb": round(len(file.document.content) / 1e6, 1),
        **measure_import(day=DUE),
    }


def _check(file: PaymentFile, contracts: int) -> None:
    if (file.count, file.total) != (contracts, 180 * contracts):
        raise SystemExit(f"The file has {file.count} debits, of {file.total} € in all.")


def _give_mandates(contracts: int) -> None:
    build_city(contracts)
    Utility.objects.update(creditor_id=CREDITOR_ID, bic="BYLADEM1001")
    each, day = f"generate_series(1, {contracts}) i", f"date '{ANNOUNCED}'"
    account = "'12030000' || lpad(i::text, 10, '0')"
    # 1314 is "DE" in the digits of ISO 7064.
    iban = f"'DE' || lpad((98 - mod(({account} || '131400')::numeric, 97))::text, 2, '0') || {account}"
    holder = {"holder": "'Jürgen Weiß ' || i", "street": "'Lindenweg ' || i", "postcode": "'01234'", "town": "'Mühlau'"}
    signed = {"reference": "'M-' || 10000 + i || '-1'", "creditor_id": f"'{CREDITOR_ID}'", "signed_date": day}
    insert(Mandate, each, id="i", customer_id="i", iban=iban, **holder, **signed)
    schedule = Schedule(valid_from=date(2025, 1, 1), per_year=12, due_day=DUE.day)
    plan = Plan(schedule=schedule, amount=Decimal(180), vat_percent=Decimal(19), basis=Basis.AGREED)
    start, document = f"date '{schedule.valid_from}'", f"'{json.dumps(to_document(plan))}'"
    insert(InstalmentPlan, each, id="i", contract_id="i", valid_from=start, amount="180", document=document)
    insert(Letter, each, id="i", customer_id="i", kind="'instalment_notice'", title_document="'\"Abschlag\"'", date=day)
    insert(Delivery, each, letter_id="i", print_file_id=str(PrintFile.objects.create(posted_date=ANNOUNCED).pk))
    insert(PreNotification, each, mandate_id="i", letter_id="i", plan_id="i", date=day, first_date=start)
    book_instalments(today=TODAY)
    with connection.cursor() as cursor:
        cursor.execute("SELECT setval('billing_letter_id_seq', %s)", [contracts])
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")
