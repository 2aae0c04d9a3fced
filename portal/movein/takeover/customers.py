"""Customers are found by their number, and without one by their name and address."""

from collections import defaultdict
from collections.abc import Hashable

from contracts.metering.files.found import number_key
from contracts.models import Contract, Customer
from contracts.services.numbers import next_numbers
from contracts.services.telling import tell_old_address
from core.bulk import insert_rows, new_row
from core.messages import Message
from portal.movein.spreadsheet.lines import Line, share
from portal.movein.spreadsheet.reading import customer_key, grouped, identity, record_key
from portal.movein.takeover.batch import Batch, assign, given
from portal.movein.takeover.kinds import kind_by_name, note_a_doubtful_consumer
from portal.movein.takeover.values import CUSTOMER


def take_customers(batch: Batch) -> None:
    known, new, seen = _Known(), [], dict[int, Line]()
    for group in grouped(batch.lines, customer_key):
        line = group[0]
        if not line["customer_number"]:
            share(group, ("care_of", "email", "phone", "kind"))
        values, found = given(line, CUSTOMER), known.find(line)
        if len(found) > 1:
            for one in group:
                one.problem("customer_number", Message("Several customers fit this row. Give the exact number."))
            continue
        if found and found[0].purged_date:
            for one in group:
                one.problem(
                    "customer_number", Message("The customer of this number has been erased. Give another number.")
                )
            continue
        old_email = found[0].email if found else ""
        if not found:
            kind = line["kind"] or (Customer.Kind.BUSINESS if line["company"] else kind_by_name(line, "name"))
            new.append(customer := new_row(Customer, number=line["customer_number"] or "", **{"kind": kind} | values))
        elif names := assign(customer := found[0], values):
            if (other := seen.get(customer.pk)) is not None:
                line.problem("name", Message("%(place)s says something else.", place=other.row.place))
            elif "name" in names:
                line.note("name", Message("The stored customer of this number has another name, which is replaced."))
            customer.save(update_fields=names)
            tell_old_address(customer, old=old_email)
            batch.changed["customers"] += 1
        if found and customer.kind == Customer.Kind.CONSUMER and not line["kind"]:
            note_a_doubtful_consumer(line, "company" if line["company"] else "name")
        if found:
            seen[customer.pk] = line
        batch.customers |= dict.fromkeys(group, customer)
    unnumbered = [customer for customer in new if not customer.number]
    insert_rows(customer for customer in new if customer.number)
    for customer, number in zip(unnumbered, next_numbers(Customer, count=len(unnumbered)), strict=True):
        customer.number = number
    insert_rows(unnumbered)
    batch.new["customers"] = len(new)


class _Known:
    def __init__(self) -> None:
        self._by_key: dict[Hashable, list[Customer]] = defaultdict(list)
        customers = Customer.objects.order_by().in_bulk()
        for one in customers.values():
            self._by_key[record_key(one.number)].append(one)
            self._by_key[identity(one.name, one.street, one.postcode)].append(one)
        self._of_contract, self._of_meter = {}, defaultdict(set)
        rows = Contract.objects.order_by().values_list("number", "customer_id", "supply_point__meters__number")
        for number, customer, meter in rows:
            self._of_contract[record_key(number)] = customers[customer]
            if meter:
                self._of_meter[number_key(meter)].add(customers[customer])

    def find(self, line: Line) -> list[Customer]:
        found = self._by_key.get(customer_key(line), [])
        if line["customer_number"]:
            return [one for one in found if one.number == line["customer_number"]] or found
        linked = set(self._of_meter.get(number_key(line["meter"] or ""), ()))
        if holder := self._of_contract.get(record_key(line["contract_number"])):
            linked.add(holder)
        return [one for one in linked if identity(one.name) == identity(line["name"])] or found
