from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from billing.calculation.statement import Inputs, Statement
from billing.models import Bill
from contracts.models import Contract, Customer
from core.periods import Period


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A bill before it has a number. It is never stored."""

    kind: Bill.Kind
    customer: Customer
    contract: Contract | None = None
    period: Period
    statement: Statement
    inputs: Inputs
    place: str = ""
    """Where the work was done, for a bill without a contract."""
    unpaid: Mapping[int, Decimal] = field(default_factory=dict)
    """By entry, the open instalments that the bill replaces."""
    charge_ids: Sequence[int] = ()
    cancels: Bill | None = None
    corrects: Bill | None = None
