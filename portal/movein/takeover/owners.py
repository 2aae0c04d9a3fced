"""The owner of a supply point, where that is not its customer. An owner is a customer who needs no contract."""

from collections import defaultdict
from collections.abc import Hashable
from datetime import date

from contracts.models import Customer, SupplyPoint
from contracts.services.numbers import next_numbers
from core.bulk import insert_rows
from core.messages import Refusal
from portal.movein.spreadsheet.lines import Line
from portal.movein.spreadsheet.reading import identity
from portal.movein.takeover.batch import Batch, given
from portal.movein.takeover.kinds import kind_by_name
from portal.movein.takeover.values import OWNER


def take_owners(batch: Batch) -> None:
    named = [(line, contract) for line, contract in batch.each_contract() if line["owner_name"]]
    # The latest contract of a supply point has the last word.
    latest = {
        one.supply_point_id: (line, one) for line, one in sorted(named, key=lambda it: it[1].end_date or date.max)
    }
    known: dict[Hashable, list[Customer]] = defaultdict(list)
    for customer in Customer.objects.order_by("pk") if named else ():
        _note(customer, known)
    new = []
    for line, _ in latest.values():
        if line["owner_street"] and _key(line) not in known:
            new.append(_note(Customer(kind=kind_by_name(line, "owner_name"), **given(line, OWNER)), known))
    for customer, number in zip(new, next_numbers(Customer, count=len(new)), strict=True):
        customer.number = number
    insert_rows(new)
    points = []
    for line, contract in latest.values():
        with line.checking("owner_name"):
            owner = _find(known.get(_key(line), []), batch.customers[line])
            if contract.supply_point.owner_id != owner.pk:
                contract.supply_point.owner_id = owner.pk
                points.append(contract.supply_point)
    SupplyPoint.objects.bulk_update(points, ["owner"], batch_size=500)
    batch.new["owners"], batch.changed["other_owners"] = len(new), len(points)


def _note(customer: Customer, known: dict[Hashable, list[Customer]]) -> Customer:
    known[identity(customer.name)].append(customer)
    known[identity(customer.name, customer.street, customer.postcode)].append(customer)
    return customer


def _key(line: Line) -> Hashable:
    address = (line["owner_street"], line["owner_postcode"]) if line["owner_street"] else ()
    return identity(line["owner_name"], *address)


def _find(fitting: list[Customer], holder: Customer) -> Customer:
    if holder in fitting:
        return holder
    if not fitting:
        raise Refusal("No customer has this name. Give the owner's address, so that one can be added.")
    if len({identity(one.street, one.postcode) for one in fitting}) > 1:
        raise Refusal("Several customers have this name. Give the owner's address.")
    return fitting[0]
