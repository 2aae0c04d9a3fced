"""A new contract with whatever is new about it, all or nothing."""

from collections.abc import Mapping
from decimal import Decimal

from contracts.models import Contract, Customer, Meter, SupplyPoint
from contracts.services.contracts import start_contract
from contracts.services.customers import save_customer
from contracts.services.meters import save_meter
from contracts.services.supply_points import save_supply_point
from core.models import User
from core.roles import Role, service
from tariffs.models import Tariff


@service(Role.OPERATOR)
def open_contract(
    contract: Contract,
    *,
    customer: Customer,
    supply_point: SupplyPoint,
    meter: Meter | None = None,
    tariff: Tariff,
    capacity_kw: Decimal,
    options: Mapping[str, str] | None = None,
    by: User | None,
) -> Contract:
    """A new supply point lies in the tariff's network, and belongs to the customer unless it names an owner."""
    if customer.pk is None:
        save_customer(customer, by=by)
    if supply_point.pk is None:
        supply_point.network = tariff.network
        supply_point.owner_id = supply_point.owner_id or customer.pk
        save_supply_point(supply_point, by=by)
    contract.customer, contract.supply_point = customer, supply_point
    start_contract(contract, tariff=tariff, capacity_kw=capacity_kw, options=options, by=by)
    if meter:
        meter.supply_point = supply_point
        save_meter(meter, by=by)
    return contract
