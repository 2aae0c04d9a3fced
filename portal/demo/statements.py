"""An invented bank statement, with a few payments that wait to be assigned."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from functools import partial

from billing.models import Entry
from contracts.models import Customer
from core.models import Utility
from core.notation import format_date, format_number
from core.services.documents import Upload
from payments.services.statement_import import import_statement
from portal.demo import roster
from portal.demo.story import Demo, Event

_HEADINGS = "Auftragskonto;Buchungstag;Buchungstext;Beguenstigter/Zahlungspflichtiger;Verwendungszweck;Betrag;Waehrung"


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        yield Event(demo.today, partial(_import, demo))


def _import(demo: Demo) -> None:
    household, inn = roster.LATE_PAYERS
    mistyped = Customer.objects.get(name=roster.MISREAD).number
    lines = [
        (4, "ONLINE-UEBERWEISUNG", "Forstbetrieb Musterholz", "Hackschnitzel, Lieferschein 4711", Decimal("-8420.00")),
        (3, "GUTSCHRIFT", inn.upper(), "Fernwaerme, Rest folgt", _oldest_debt(inn)),
        (2, "GUTSCHRIFT", f"Beate und {household}", f"Heizung Kd-Nr {mistyped}", Decimal("150.00")),
        (2, "GUTSCHRIFT", "Beispiel Versicherung AG", "Schaden Pumpenhaus", Decimal("1240.00")),
        (1, "ENTGELTABSCHLUSS", "", "Kontofuehrung", Decimal("-18.50")),
    ]
    account = Utility.objects.get().iban
    rows = [
        ";".join([account, format_date(demo.today - timedelta(days=ago)), *texts, format_number(amount), "EUR"])
        for ago, *texts, amount in lines
    ]
    upload = Upload("umsaetze-erfunden.csv", "\n".join([_HEADINGS, *rows]).encode())
    import_statement(upload, today=demo.today, by=demo.operator)


def _oldest_debt(name: str) -> Decimal:
    debt = Entry.objects.filter(customer__name=name, open_amount__gt=0).order_by("due_date").first()
    return debt.open_amount if debt else Decimal("500.00")
