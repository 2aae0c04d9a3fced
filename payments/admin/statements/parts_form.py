"""Sharing a transaction out over items, contracts and customers."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.forms import BoundField
from django.utils.translation import gettext as _

from billing.models import Entry
from billing.queries.account import balance_of, open_items, with_bill_numbers
from contracts.models import Customer
from core.admin.forms import AdminForm, themed
from core.forms import NumberField
from core.money import ZERO
from core.values import replace
from payments.statements.actions import Part


@dataclass(frozen=True)
class Line:
    field: BoundField
    debt: Entry | None = None


class PartsForm(AdminForm):
    def __init__(self, *args: Any, customers: Sequence[Customer], is_incoming: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._parts: dict[str, Part] = {}
        self.groups = [(one, balance_of(one), self._lines(one, is_incoming=is_incoming)) for one in customers]

    def parts(self) -> list[Part]:
        amounts: dict[str, Decimal | None] = self.cleaned_data
        return [replace(self._parts[name], amount=amount) for name, amount in amounts.items() if amount]

    def _lines(self, customer: Customer, *, is_incoming: bool) -> list[Line]:
        whole = Part(customer.pk, ZERO)
        if not is_incoming:
            return [self._line(f"account-{customer.pk}", _("Refund of the credit"), whole)]
        debts = list(with_bill_numbers(open_items(customer).filter(open_amount__gt=0)))
        lines = []
        for debt in debts:
            label = " · ".join(str(part) for part in (debt, debt.contract) if part)
            part = replace(whole, contract_id=debt.contract_id, named=(debt.pk,))
            lines.append(self._line(f"item-{debt.pk}", label, part, debt))
        for contract in customer.contracts.select_related("supply_point").order_by("pk"):
            own = tuple(debt.pk for debt in debts if debt.contract_id == contract.pk)
            label = _("Contract %(number)s, %(place)s") % {"number": contract, "place": contract.supply_point}
            lines.append(
                self._line(f"contract-{contract.pk}", label, replace(whole, contract_id=contract.pk, named=own))
            )
        return [*lines, self._line(f"account-{customer.pk}", _("No particular contract"), whole)]

    def _line(self, name: str, label: str, part: Part, debt: Entry | None = None) -> Line:
        self.fields[name], self._parts[name] = themed(NumberField(label=label, required=False)), part
        return Line(self[name], debt)
