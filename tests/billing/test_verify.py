import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from billing.models import Bill
from billing.services.corrections import correct_bills
from core.services.documents import store_document
from tests.support.billing import TODAY, issued_bill, pay


@pytest.fixture
def books(utility):
    """A bill, its cancellation, the corrected bill, a payment and a file."""
    bill = issued_bill()
    pay(bill.entries.get(), 500)
    correct_bills([bill], reason="Probe", today=TODAY, by=None)
    store_document(name="brief.pdf", content=b"%PDF-1.7")


def damage(statement):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(statement)
        assert cursor.rowcount > 0


def found():
    output = io.StringIO()
    with pytest.raises(CommandError):
        call_command("verify", stdout=output)
    return output.getvalue()


def test_sound_books_have_no_fault(books):
    call_command("verify", stdout=(output := io.StringIO()))

    assert output.getvalue() == "No fault found. Bills checked: 3.\n"


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("update billing_bill set due_date = due_date + 1 where serial = 3", "2026-00003: It is not as it was issued"),
        (
            "update billing_bill set net = net + 1, vat = vat - 1 where serial = 1",
            "2026-00001: Its number or its totals",
        ),
        ('update billing_billrecipient set document = document || \'{"email": "x"}\'', "Its recipient is not"),
        ("delete from billing_billrecipient", "Its recipient is not"),
        ("delete from billing_bill where serial = 2", "numbers of 2026 have a gap"),
        ("update billing_numberseries set last = 4", "numbers of 2026 have a gap"),
        ("delete from billing_billedperiod", "2026-00003 does not hold exactly"),
        ("update billing_billedperiod set end_date = end_date - 1", "2026-00003 does not hold exactly"),
        ("delete from billing_entry where kind = 'cancellation'", "2026-00002 is not booked"),
        ("update billing_entry set amount = amount - 1 where kind = 'payment'", "customer 10001 does not add up"),
        ("delete from billing_allocation where amount < 0", "customer 10001 does not add up"),
        ("update core_document set content = 'x'", "“brief.pdf” is not as it was stored"),
        (
            "update tariffs_sheetversion set content = jsonb_set(content, '{components,0,price}', '\"11\"')",
            "2026-00003 charges 1,332.80 €, but its inputs give 1,451.80 €",
        ),
    ],
)
def test_a_damaged_row_is_found(books, statement, fault):
    damage(statement)

    assert fault in found()


def test_a_wrong_input_is_found_even_under_a_fitting_hash(books):
    damage(
        "update billing_bill set inputs_document = jsonb_set(inputs_document, '{supply,consumption,kwh,total}', "
        "'\"9000\"') where serial = 3"
    )
    damage(f"update billing_bill set sha256 = '{Bill.objects.get(serial=3).content_hash()}' where serial = 3")

    assert "its inputs give 1,213.80 €" in found()
