"""What each kind of request asks for, as it is stored and as customer and operator read it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from billing.calculation.charges import Fee
from billing.queries.charges import FeeList
from contracts.models import Contract, Rhythm
from contracts.rules.options import worded_options
from contracts.rules.requests import billing_mode_day, earliest_capacity_day
from core.messages import Refusal
from core.money import ZERO
from core.templatetags.vorlauf import day, euros, number, say
from core.values import from_document
from portal.models import CustomerRequest
from tariffs.pricing.sheet import Purpose

Kind = CustomerRequest.Kind


@dataclass(frozen=True, kw_only=True)
class Wish:
    """Each kind fills the fields that it needs."""

    amount: Decimal | None = None
    capacity_kw: Decimal | None = None
    rhythm: int | None = None
    options: dict[str, str] = field(default_factory=dict)
    last_day: date | None = None
    street: str = ""
    postcode: str = ""
    town: str = ""
    successor: str = ""
    is_sold: bool = False
    meter: str = ""


PURPOSES: dict[str, Purpose] = {
    Kind.CAPACITY: Purpose.CAPACITY_CHANGE,
    Kind.EXTRA_BILL: Purpose.EXTRA_BILL,
    Kind.METER_TEST: Purpose.METER_TEST,
}


@dataclass(frozen=True)
class Cost:
    fee: Fee | None
    gross: Decimal | None
    """None if it depends on the work that turns out to be needed."""


def cost_of(kind: str, contract: Contract, *, day: date) -> Cost:
    fees = FeeList(contract, day)
    fee = fees.fees.get(PURPOSES.get(kind, ""))
    if fee is None:
        # Whoever asks for the test of a sound meter bears its cost, listed or not (AVBFernwärmeV § 19(2)).
        return Cost(None, None if kind == Kind.METER_TEST else ZERO)
    if any(option.key not in fees.terms.options for option in fee.options):
        return Cost(fee, None)
    try:
        return Cost(fee, fees.price(fee, {}).gross)
    except Refusal:
        return Cost(fee, None)


def wish_of(request: CustomerRequest) -> Wish:
    return from_document(Wish, request.details)


def facts_of(request: CustomerRequest) -> Iterator[tuple[str, Any]]:
    wish, contract = wish_of(request), request.contract
    if contract:
        yield _("Supply point"), contract.supply_point
    if request.bill:
        yield _("Bill"), request.bill.number
    if reading := request.reading:
        yield _("Meter"), reading.meter
        yield _("Reading"), f"{number(reading.value)} {reading.meter.unit}"
        yield _("Read on"), day(reading.date)
    if wish.meter:
        yield _("Meter"), wish.meter
    if wish.amount:
        yield _("New instalment"), euros(wish.amount)
    if wish.capacity_kw:
        yield _("New capacity in kW"), number(wish.capacity_kw)
        yield _("Valid from"), day(earliest_capacity_day(request.date))
    if wish.rhythm:
        yield _("Billing"), Rhythm(wish.rhythm).label
    if contract and wish.options:
        sheets = FeeList(contract, billing_mode_day(request.date)).sheets
        yield from ((label, say(value)) for label, value in worded_options(sheets, wish.options))
    if request.kind == Kind.MODE:
        yield _("Valid from"), day(billing_mode_day(request.date))
    if wish.last_day:
        yield _("Last day of supply") if request.kind == Kind.MOVE else _("Bill up to"), day(wish.last_day)
    if wish.street:
        yield _("New address"), f"{wish.street}, {wish.postcode} {wish.town}"
    if wish.successor:
        yield _("Moving in next"), wish.successor
    if wish.is_sold:
        yield _("Change of owner"), _("The building has been sold")
    if request.kind in PURPOSES:
        yield _("Fee"), _("according to the work needed") if request.fee is None else euros(request.fee)
