"""Supply points and contracts. A row finds its own by the contract number, else by the meter, else by the address."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import date

from billing.calculation.planning import year_to
from billing.models import BilledPeriod
from contracts.metering.files.found import number_key
from contracts.models import Contract, ContractTerms, Meter, SupplyPoint
from contracts.services.contracts import save_contract, set_terms
from contracts.services.numbers import next_numbers
from contracts.services.supply_points import note_change
from core.bulk import insert_rows, new_row
from core.messages import Message, Refusal
from portal.movein.spreadsheet.lines import Line
from portal.movein.spreadsheet.reading import grouped, identity, record_key
from portal.movein.takeover.batch import Batch, assign, given
from portal.movein.takeover.values import CONTRACT, POINT
from tariffs.pricing.sheet import KWH


def take_contracts(batch: Batch) -> None:
    taker = _Taker(batch)
    groups = grouped(batch.lines, lambda line: record_key(line["contract_number"]))
    # The latest contract of a supply point comes last, and so leaves its address and use there.
    for group in sorted(groups, key=lambda group: group[0]["end"] or date.max):
        try:
            batch.contracts |= dict.fromkeys(group, taker.take(group))
        except Refusal as refusal:
            for line in group:
                line.problem("contract_number", refusal.message)
    taker.store()


class _Taker:
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        points = SupplyPoint.objects.order_by().in_bulk()
        self.by_number: dict[str, Contract] = {}
        self.at_point: dict[int, list[Contract]] = defaultdict(list)
        """By the supply point's identity, since a new one has no id yet."""
        self.by_address: dict[Hashable, list[Contract]] = defaultdict(list)
        for one in Contract.objects.order_by("start_date"):
            point = one.supply_point = points[one.supply_point_id]
            self.by_number[record_key(one.number)] = self.by_number[one.number] = one
            self.at_point[id(point)].append(one)
            self.by_address[one.customer_id, identity(point.street, point.postcode, point.label)].append(one)
        meters = Meter.objects.filter(register=KWH).exclude(supply_point=None).order_by("fitted_date")
        self.of_meter = {
            number_key(number): points[key] for number, key in meters.values_list("number", "supply_point")
        }
        self.metered = {id(point) for point in self.of_meter.values()}
        self.terms: dict[int, list[ContractTerms]] = defaultdict(list)
        for terms in ContractTerms.objects.all():
            self.terms[terms.contract_id].append(terms)
        self.billed = set(BilledPeriod.objects.values_list("contract_id", flat=True))
        self.taken: dict[int, Line] = {}
        self.addresses: set[Hashable] = set()
        self.new_points: list[SupplyPoint] = []
        self.new: list[tuple[Contract, Line]] = []
        self.changed_points: list[int] = []

    def take(self, group: Sequence[Line]) -> Contract:
        line = group[0]
        points = [point for one in group if (point := self.of_meter.get(number_key(one["meter"] or "")))]
        contract = self._find(line, points[0] if points else None)
        point = contract.supply_point if contract else points[0] if points else self._new_point(line)
        if any(other is not point for other in points):
            raise Refusal("The meter is fitted at another supply point than this contract's.")
        if point.network_id != self.batch.tariffs[line].network_id:
            name = str(self.batch.tariffs[line])
            raise Refusal("The tariff “%(name)s” belongs to another network than the supply point.", name=name)
        if contract:
            self._update(contract, line)
        else:
            contract = self._new_contract(line, point)
        use = {"expected_kwh": line["last_use"]} if self._is_of_a_year(line) else {}
        if (names := assign(point, given(line, POINT) | use)) and point.pk:
            point.save(update_fields=names)
            self.changed_points.append(point.pk)
        self.of_meter |= {number_key(one["meter"]): point for one in group if one["meter"]}
        self.taken[id(contract)] = line
        return contract

    def store(self) -> None:
        note_change(*self.changed_points)
        insert_rows(self.new_points)
        for contract, _ in self.new:
            # It has its id now. Setting only that would make Django load it again.
            contract.supply_point = contract.supply_point
        unnumbered = [contract for contract, _ in self.new if not contract.number]
        insert_rows(contract for contract, _ in self.new if contract.number)
        for contract, number in zip(unnumbered, next_numbers(Contract, prefix="V", count=len(unnumbered)), strict=True):
            contract.number = number
        insert_rows(unnumbered)
        insert_rows(
            new_row(
                ContractTerms,
                contract_id=contract.pk,
                valid_from=contract.start_date,
                tariff_id=self.batch.tariffs[line].pk,
                capacity_kw=line["capacity"],
                options=line["options"],
            )
            for contract, line in self.new
        )
        self.batch.new.update(points=len(self.new_points), contracts=len(self.new))
        self.batch.changed["points"] = len(set(self.changed_points))

    @staticmethod
    def _is_of_a_year(line: Line) -> bool:
        if line["last_use"] is None or not line["billed_to"]:
            return line["last_use"] is not None
        first = year_to(line["billed_to"]).start
        return bool((line["last_from"] or max(first, line["start"] or first)) == first)

    def _address(self, line: Line) -> Hashable:
        return self.batch.customers[line].pk, identity(line["point_street"], line["point_postcode"], line["label"])

    def _find(self, line: Line, point: SupplyPoint | None) -> Contract | None:
        customer = self.batch.customers[line]
        if number := line["contract_number"]:
            found = self.by_number.get(number) or self.by_number.get(record_key(number))
            if found and found.customer_id != customer.pk:
                raise Refusal("Contract %(number)s belongs to another customer.", number=found.number)
            return found
        near = self.at_point[id(point)] if point else self.by_address[self._address(line)]
        own = [one for one in near if one.customer_id == customer.pk and one.pk and id(one) not in self.taken]
        if not point:
            own.sort(key=lambda one: id(one.supply_point) in self.metered)
        return next((one for one in own if one.start_date == line["start"]), own[0] if own else None)

    def _new_point(self, line: Line) -> SupplyPoint:
        if (address := self._address(line)) in self.addresses and not line["contract_number"]:
            line.note(
                "contract_number",
                Message(
                    "This becomes the customer's second contract at this address. "
                    "For several meters under one contract, give their rows the same contract number."
                ),
            )
        self.addresses.add(address)
        network, owner = self.batch.tariffs[line].network_id, self.batch.customers[line].pk
        point = new_row(SupplyPoint, network_id=network, owner_id=owner)
        self.new_points.append(point)
        return point

    def _new_contract(self, line: Line, point: SupplyPoint) -> Contract:
        if not (tariff := self.batch.tariffs[line]).is_open:
            raise Refusal("The tariff “%(name)s” is closed. Management can open it for the import.", name=str(tariff))
        values = given(line, CONTRACT)
        if not line["start"]:
            values["start_date"] = line["last_from"] or year_to(line["billed_to"]).start
            line.note("start", Message("Without a first day, the contract starts with the last billed year."))
        if line["instalment"] is not None:
            values["instalments"] = line["per_year"] if line["instalment"] else 0
        number, customer = line["contract_number"] or "", self.batch.customers[line]
        contract = new_row(Contract, number=number, customer_id=customer.pk, **values)
        for other in self.at_point[id(point)]:
            if max(one.start_date for one in (contract, other)) <= min(
                one.end_date or date.max for one in (contract, other)
            ):
                raise Refusal("The supply point has another contract on some of these days.")
        contract.supply_point = point
        self.at_point[id(point)].append(contract)
        self.new.append((contract, line))
        return contract

    def _update(self, contract: Contract, line: Line) -> None:
        wanted, own = (self.batch.tariffs[line].pk, line["capacity"]), self.terms[contract.pk]
        has_terms = any(
            (one.tariff_id, one.capacity_kw) == wanted and line["options"] in ({}, one.options) for one in own
        )
        names = assign(contract, given(line, CONTRACT))
        if (contract.pk in self.billed and (names or not has_terms)) or (len(own) > 1 and not has_terms):
            raise Refusal(
                "Contract %(number)s has been billed or changed in Vorlauf, and differs from this row. "
                "Change it on its own page.",
                number=contract.number,
            )
        if names:
            save_contract(contract, by=self.batch.by)
        if not has_terms:
            set_terms(
                contract,
                valid_from=contract.start_date,
                tariff=self.batch.tariffs[line],
                capacity_kw=line["capacity"],
                options=line["options"] or (own[0].options if own[0].tariff_id == wanted[0] else {}),
                by=self.batch.by,
            )
        self.batch.changed["contracts"] += bool(names or not has_terms)
