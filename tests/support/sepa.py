"""Mandates, letters that have gone out, and collections."""

from datetime import UTC, date, datetime, time

from django.db import transaction
from lxml import etree

from billing.models import Delivery, Letter, PrintFile
from billing.services.instalments import book_instalments
from contracts.models import Mandate
from core.models import OutgoingMail, Utility
from payments.services.sepa_files import collect
from payments.services.sepa_notices import add_mandate
from tests.support.billing import plain_sheet, with_plan
from tests.support.contracts import new_contract, new_customer
from tests.support.tariffs import tariff_with

CREDITOR_ID = "DE98ZZZ09999999999"
"""The Bundesbank's for tests."""
IBAN, OTHER_IBAN = "DE89370400440532013000", "DE02100100100006820101"
START = date(2025, 1, 1)


def new_mandate(customer, *, today=START, is_taken_over=False, **fields):
    Utility.objects.filter(creditor_id="").update(creditor_id=CREDITOR_ID)
    mandate = Mandate(customer=customer, **{"iban": IBAN, "signed_date": today} | fields)
    return add_mandate(mandate, is_taken_over=is_taken_over, today=today, by=None)


def debited_contract(tariff=None, amount=100, *, name="Erika Muster", start=START, **fields):
    """With instalments on each 15th that the customer knows will be collected."""
    contract = new_contract(tariff or tariff_with(plain_sheet()), start, customer=new_customer(name), instalments=12)
    new_mandate(with_plan(contract, amount).customer, today=start, is_taken_over=True, **fields)
    return contract


def collected(today, until=None):
    book_instalments(today=today)
    return collect(until=until or today.replace(day=20), today=today, by=None)


@transaction.atomic
def send_letters(day, *, by_mail=False):
    """Records that those without a delivery went out that day, without the cost of their PDFs."""
    for letter in Letter.objects.filter(deliveries=None):
        if by_mail:
            mail = OutgoingMail.objects.create(to="a@example.org", sent_at=datetime.combine(day, time(10), UTC))
            Delivery.objects.create(letter=letter, mail=mail)
        else:
            Delivery.objects.create(letter=letter, print_file=PrintFile.objects.create(posted_date=day))


def texts(xml, path):
    """Of the elements at a path such as `Dbtr/Nm`, in bytes or in a payment file."""
    root = etree.fromstring(xml if isinstance(xml, bytes) else bytes(xml.document.content))
    return [element.text for element in root.iterfind(".//" + "/".join(f"{{*}}{tag}" for tag in path.split("/")))]
