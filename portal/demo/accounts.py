"""Payments: nearly everyone pays on the day."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

from billing.models import Entry
from billing.services.instalments import book_instalments
from billing.services.payments import book_payment
from portal.demo import roster
from portal.demo.story import Demo, Event

_ARREARS = timedelta(days=110)
"""What the late payers have owed for less than this is still open."""


def events(demo: Demo) -> Iterator[Event]:
    yield Event(demo.today, partial(collect, demo.today, demo))


def collect(today: date, demo: Demo) -> None:
    """Books the instalments up to that day, and a payment for everything that has fallen due."""
    book_instalments(today=today)
    due = Entry.objects.filter(open_amount__gt=0, due_date__lte=today)
    due = due.exclude(customer__name__in=roster.LATE_PAYERS, due_date__gt=demo.today - _ARREARS)
    for entry in due.select_related("customer", "contract").order_by("due_date", "pk"):
        book_payment(
            entry.customer,
            amount=entry.open_amount,
            day=entry.due_date,
            named=[entry],
            contract=entry.contract,
            text="Überweisung",
            by=demo.operator,
        )
