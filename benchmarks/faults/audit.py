"""What must hold after a round."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from email import message_from_bytes
from pathlib import Path

from django.db.models import QuerySet
from lxml import etree

from billing.models import Bill, Letter
from billing.queries.verification import faults
from contracts.models import Contract, Customer
from core.models import Document
from payments.models import Debit, PaymentFile


def amounts() -> dict[str, list[Decimal]]:
    """Of each contract's bills, and of its debits as the bank would read them."""
    found: dict[str, list[Decimal]] = {}
    for number, amount in Bill.objects.values_list("contract__number", "amount_due"):
        found.setdefault(f"bills of {number}", []).append(amount)
    for file in PaymentFile.objects.all():
        for debit in etree.fromstring(bytes(file.document.content)).iterfind(".//{*}DrctDbtTxInf"):
            name = f"debits under {debit.findtext('.//{*}MndtId')}"
            found.setdefault(name, []).append(Decimal(debit.findtext("{*}InstdAmt")))
    return found


def received(inbox: Path) -> Counter[tuple[str, str]]:
    """How often each mail arrived, by its recipient and its id."""
    mails = (message_from_bytes(file.read_bytes()) for file in inbox.glob("*.eml"))
    return Counter((mail["To"], mail["Message-ID"]) for mail in mails)


def complaints(*, undisturbed: dict[str, list[Decimal]], inbox: Path) -> Iterator[str]:
    bills, found = Bill.objects.all(), amounts()
    owing = bills.filter(amount_due__gt=0)
    expectations = {
        "amounts, against the round without faults": (sorted(found.items()), sorted(undisturbed.items())),
        "billed contracts": (_column(bills, "contract"), _column(Contract.objects.all(), "pk")),
        "serial numbers": (_column(bills, "serial"), list(range(1, Contract.objects.count() + 1))),
        "debits": (_column(Debit.objects.all(), "item__bill", "amount"), _column(owing, "pk", "amount_due")),
        "debits in files": (sum(len(own) for name, own in found.items() if name.startswith("debits")), len(owing)),
        "letters with a delivery": (_column(Letter.objects.exclude(deliveries=None), "bill"), _column(bills, "pk")),
        "PDFs": (Document.objects.filter(content_type="application/pdf").count(), len(bills)),
        "mails": (sorted(to for to, _ in received(inbox)), _column(Customer.objects.all(), "email")),
    }
    for name, (actual, expected) in expectations.items():
        if actual != expected:
            yield f"{name}: {actual} instead of {expected}"
    if not owing:
        yield "No bill leaves anything to collect. Give more --contracts."
    yield from map(str, faults())


def _column(rows: QuerySet, *names: str) -> list[object]:
    return sorted(rows.values_list(*names, flat=len(names) == 1))
