"""Requests from the portal: one answered, and three waiting in the inbox. All are invented."""

from collections.abc import Iterator
from functools import partial

from billing.models import Bill
from contracts.models import Contract
from core.models import User
from core.periods import DAY
from portal.customer.wishes import Kind, cost_of
from portal.demo import roster
from portal.demo.customers import contract_of
from portal.demo.readings import meter_of
from portal.demo.story import Demo, Event
from portal.services.inbox import accept_request
from portal.services.requests import ask_for_capacity, ask_for_meter_test, query_bill

_KW_SAVED = 10


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        yield Event(demo.today, partial(_ask, demo))


def _ask(demo: Demo) -> None:
    house, block, day = contract_of(roster.DEMO_CUSTOMER), contract_of(roster.LANDLORD), demo.today - DAY
    bills = Bill.objects.filter(claim__contract=house)
    question = "Ist das warme Wasser in der Rechnung enthalten?"
    answered = query_bill(bills.earliest("end_date"), text=question, today=day, by=_login(house))
    answer = "Ja. Ihr Zähler misst die Wärme für Heizung und Warmwasser zusammen."
    accept_request(answered, answer=answer, today=demo.today, by=demo.operator)
    question = "Kann ich die Rechnung auch für meine Steuererklärung verwenden?"
    query_bill(bills.latest("end_date"), text=question, today=day, by=_login(house))
    ask_for_capacity(
        block,
        capacity_kw=block.terms.latest("valid_from").capacity_kw - _KW_SAVED,
        fee=cost_of(Kind.CAPACITY, block, day=day).gross,
        text="Das Dach ist gedämmt, und die Fenster sind neu.",
        today=day,
        by=_login(block),
    )
    ask_for_meter_test(
        block,
        meter_of(block),
        fee=cost_of(Kind.METER_TEST, block, day=day).gross,
        text="Der Verbrauch ist trotz der Dämmung kaum gesunken.",
        today=day,
        by=_login(block),
    )


def _login(contract: Contract) -> User:
    return contract.customer.accesses.earliest("pk").user
