from collections.abc import Mapping, Sequence
from decimal import Decimal

from billing.calculation.statement import Inputs, Statement
from billing.models import Bill
from contracts.models import Contract, Customer
from core.periods import Period
from core.values import Value


class Draft(Value, frozen=True, kw_only=True):
    """A bill before it has a number. It is never stored."""

    kind: Bill.Kind
    customer: Customer
    contract: Contract | None = None
    period: Period
    statement: Statement
    inputs: Inputs
    place: str = ""
    """Where the work was done, for a bill without a contract."""
    unpaid: Mapping[int, Decimal] = {}
    """By entry, the open instalments that the bill replaces."""
    charge_ids: Sequence[int] = ()
    cancels: Bill | None = None
    corrects: Bill | None = None
