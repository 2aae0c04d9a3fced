from datetime import date
from decimal import Decimal

from contracts.models import Contract, ContractTerms
from tariffs.models import Tariff
from tests.support.contracts import new_customer, new_meter, new_supply_point
from tests.support.tariffs import new_tariff

START = date(2024, 1, 1)


def supplied_point(name="Erika Muster", *, kw=15, **fields):
    """A supply point with a contract from 2024 on, whose tariff needs no prices."""
    tariff = Tariff.objects.first() or new_tariff()
    customer = new_customer(name)
    point = new_supply_point(tariff.network, customer, **fields)
    contract = Contract.objects.create(number=f"M{point.pk}", customer=customer, supply_point=point, start_date=START)
    ContractTerms.objects.create(contract=contract, valid_from=START, tariff=tariff, capacity_kw=Decimal(kw))
    return point


def fitted(point=None, **fields):
    return new_meter(point or supplied_point(), START, **fields)
