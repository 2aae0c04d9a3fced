"""A tenant moves out, the flat stands empty for two months, and the next one moves in."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

from billing.services.consumption import bill_contract
from contracts.models import Customer
from core.periods import DAY, Period
from portal.demo import roster
from portal.demo.accounts import collect
from portal.demo.customers import contract_of
from portal.demo.readings import meter_of, read_meters, state_on
from portal.demo.story import Demo, Event
from portal.services.moves import Forwarding, record_move

_REPORTED_AFTER = timedelta(days=4)


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        for months, is_moving_in in ((5, False), (3, True)):
            last_day = demo.months_ago(months) - DAY
            yield Event(last_day + _REPORTED_AFTER, partial(_move, last_day, is_moving_in=is_moving_in, demo=demo))


def _move(last_day: date, *, is_moving_in: bool, demo: Demo) -> None:
    today, point = last_day + _REPORTED_AFTER, contract_of(roster.LEAVING_TENANT).supply_point
    read_meters(today, demo)
    collect(last_day, demo)
    ending = point.contracts.latest("start_date")
    meter = meter_of(ending)
    successor = Customer(name="Mia Neumuster", street=point.street, postcode=point.postcode, town=point.town)
    record_move(
        ending,
        last_day=last_day,
        readings={meter: state_on(meter, last_day)},
        successor=successor if is_moving_in else None,
        forwarding=None if is_moving_in else Forwarding(street="Fernweg 9", postcode="00816", town="Beispielstadt"),
        today=today,
        by=demo.operator,
    )
    bill_contract(ending, period=Period(demo.start, last_day), today=today, by=demo.operator)
