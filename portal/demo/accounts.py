"""Instalment plans, a fee, and the payments: nearly everyone pays on the day."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from billing.models import Entry
from billing.services.charges import charge_fee
from billing.services.instalments import book_instalments
from billing.services.payments import book_payment
from billing.services.plans import set_plan
from contracts.models import Contract
from core.periods import add_months
from portal.demo import networks, roster
from portal.demo.customers import contract_of
from portal.demo.story import Demo, Event
from tariffs.pricing.sheet import Purpose

_ARREARS = timedelta(days=110)
"""What the late payers have owed for less than this is still open."""
_EUROS_A_KWH = {
    networks.OLD_TOWN: "0.170",
    networks.HILLSIDE: "0.165",
    networks.MILL_FIELD: "0.172",
    networks.VILLAGE: "0.148",
}
"""The rule of thumb by which instalments were set before Vorlauf."""


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        for contract in Contract.objects.filter(instalments__gt=0).select_related("supply_point__network"):
            yield Event(contract.first_day_to_bill, partial(_take_over_plan, contract, demo))
        day = add_months(demo.second_year.start, 8)
        yield Event(day, partial(_charge_fee, day, demo))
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
            contract=entry.contract,
            text="Überweisung",
            by=demo.operator,
        )


def _take_over_plan(contract: Contract, demo: Demo) -> None:
    point, day = contract.supply_point, contract.first_day_to_bill
    assert point.expected_kwh
    amount = point.expected_kwh * Decimal(_EUROS_A_KWH[point.network.slug]) // contract.instalments
    set_plan(
        contract,
        valid_from=day,
        per_year=contract.instalments,
        amount=amount,
        is_taken_over=True,
        today=day,
        by=demo.operator,
    )


def _charge_fee(day: date, demo: Demo) -> None:
    contract = contract_of(roster.CHARGED_A_FEE)
    charge_fee(contract, purpose=Purpose.FAILED_VISIT, day=day, figures={"hours": "1"}, today=day, by=demo.operator)
