from decimal import Decimal
from itertools import count

from contracts.models import AgreedPrice, Contract, Customer, Meter, Reading, SupplyPoint
from contracts.services.agreements import approve_agreement, draft_agreement, submit_agreement
from contracts.services.contracts import start_contract
from contracts.services.customers import save_customer
from contracts.services.meters import save_meter
from contracts.services.supply_points import save_supply_point
from core.roles import Role
from core.services.approval import Decision
from tests.support.tariffs import staff

_meter_numbers = count(70_000_001)


def new_customer(name="Erika Muster", **fields):
    address = {"street": "Lindenweg 4", "postcode": "01234", "town": "Beispieltal"}
    return save_customer(Customer(name=name, **address | fields), by=None)


def new_supply_point(network, owner, **fields):
    address = {"street": "Kirchgasse 7", "postcode": "01234", "town": "Beispieltal"}
    return save_supply_point(SupplyPoint(network=network, owner=owner, **address | fields), by=None)


def new_meter(supply_point, fitted_date, **fields):
    fields = {"number": str(next(_meter_numbers))} | fields
    return save_meter(Meter(supply_point=supply_point, fitted_date=fitted_date, **fields), by=None)


def new_contract(tariff, start, *, kw=15, options=None, customer=None, supply_point=None, **fields):
    """Without a supply point, it gets one with a kWh meter that is fitted at 0 on its first day."""
    customer = customer or new_customer()
    if supply_point is None:
        supply_point = new_supply_point(tariff.network, customer)
        new_meter(supply_point, start)
    contract = Contract(customer=customer, supply_point=supply_point, start_date=start, **fields)
    return start_contract(contract, tariff=tariff, capacity_kw=Decimal(kw), options=options, by=None)


def meter_of(contract):
    return contract.supply_point.meters.filter(register="kwh").latest("fitted_date")


def read(contract, day, value, **fields):
    """An accepted reading, without the plausibility check."""
    return Reading.objects.create(meter=meter_of(contract), date=day, value=Decimal(value), **fields)


def drafted(contract, kind, component, value, start, **fields):
    value = None if value is None else Decimal(value)
    price = AgreedPrice(
        contract=contract, kind=kind, component=component, value=value, valid_from=start, reason="Altvertrag", **fields
    )
    return draft_agreement(price, by=staff(Role.OPERATOR))


def agreed(contract, kind, component, value, start, **fields):
    price = submit_agreement(drafted(contract, kind, component, value, start, **fields), by=staff(Role.OPERATOR))
    return approve_agreement(price, decision=Decision(revision=price.revision), by=staff(Role.MANAGEMENT))
