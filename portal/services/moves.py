"""A move or a change of owner: one contract ends, and the next starts on the following day."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.services.instalments import book_instalments_of
from billing.services.plans import start_plan
from contracts.models import Contract, Customer, Meter
from contracts.services.contracts import check_day_of, end_contract, start_contract
from contracts.services.customers import save_customer
from contracts.services.readings import add_reading
from contracts.services.supply_points import note_change, save_supply_point
from core.messages import Refusal
from core.models import User
from core.periods import DAY
from core.roles import Role, service
from core.services.records import locked
from tariffs.models import Tariff
from tariffs.queries.sheets import load_catalogue


@dataclass(frozen=True, kw_only=True)
class Forwarding:
    street: str
    postcode: str
    town: str
    country: str = "DE"


@service(Role.OPERATOR)
def record_move(
    contract: Contract,
    *,
    last_day: date,
    readings: Mapping[Meter, Decimal] | None = None,
    successor: Customer | None = None,
    new_owner: Customer | None = None,
    tariff: Tariff | None = None,
    forwarding: Forwarding | None = None,
    today: date,
    by: User | None,
) -> Contract:
    """Returns the next contract: the successor's, or without one a vacancy that is billed to the owner.

    It keeps the capacity and the options. The ended contract then waits for its final bill.
    """
    note_change(contract.supply_point_id)
    contract = locked(contract)
    check_day_of(contract, last_day)
    point = contract.supply_point
    if point.contracts.filter(start_date__gt=contract.start_date).exists():
        raise Refusal("Another contract already follows this one.")
    for customer in (successor, new_owner):
        if customer and customer.pk is None:
            save_customer(customer, by=by)
    if new_owner:
        point.owner = new_owner
        save_supply_point(point, by=by)
    if successor == contract.customer and not contract.is_vacancy:
        raise Refusal("%(name)s is the customer already.", name=contract.customer.name)
    if successor is None and contract.is_vacancy and contract.customer == point.owner:
        raise Refusal("The vacancy is billed to this owner already.")
    end_contract(contract, last_day=last_day, by=by)
    book_instalments_of([contract.pk], today=today)
    for meter, value in (readings or {}).items():
        add_reading(meter, day=last_day, value=value, today=today, by=by)
    if forwarding:
        leaving = locked(contract.customer)
        for name, text in vars(forwarding).items():
            setattr(leaving, name, text)
        save_customer(leaving, by=by)
    return _start_next(contract, first_day=last_day + DAY, successor=successor, tariff=tariff, today=today, by=by)


def _start_next(
    ended: Contract, *, first_day: date, successor: Customer | None, tariff: Tariff | None, today: date, by: User | None
) -> Contract:
    terms = ended.terms.filter(valid_from__lte=first_day).latest("valid_from")
    tariff = tariff or terms.tariff
    known = {option.key for sheet in load_catalogue([tariff.pk]).tariffs[str(tariff.pk)] for option in sheet.options}
    contract = Contract(
        customer=successor or ended.supply_point.owner,
        supply_point=ended.supply_point,
        start_date=first_day,
        is_vacancy=successor is None,
    )
    if successor is None:
        contract.instalments = Contract.Instalments.NONE
    elif not ended.is_vacancy:
        contract.rhythm, contract.instalments = ended.rhythm_on(first_day), ended.instalments
    options = {key: text for key, text in terms.options.items() if key in known}
    start_contract(contract, tariff=tariff, capacity_kw=terms.capacity_kw, options=options, by=by)
    if contract.instalments:
        # A contract for which no plan can be worked out shows among the operator's work.
        with suppress(Refusal):
            start_plan(contract, today=today, by=by)
    return contract
