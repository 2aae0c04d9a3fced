"""An agreement to pay arrears in monthly parts."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from core.messages import Refusal
from core.money import ZERO
from core.periods import add_months

GRACE = timedelta(days=7)
"""For a transfer to arrive and its statement to be imported."""
MAX_PARTS = 60


@dataclass(frozen=True, kw_only=True)
class PaymentPlan:
    total: Decimal
    monthly: Decimal
    first_date: date

    def __post_init__(self) -> None:
        if self.monthly * MAX_PARTS < self.total:
            raise Refusal("A payment plan has up to %(limit)s parts. Agree on a higher amount.", limit=MAX_PARTS)

    @property
    def parts(self) -> list[tuple[date, Decimal]]:
        """The last one is what is left."""
        whole, rest = divmod(self.total, self.monthly)
        amounts = [self.monthly] * int(whole) + ([rest] if rest else [])
        return [(add_months(self.first_date, month), amount) for month, amount in enumerate(amounts)]

    def ahead(self, *, still_open: Decimal, today: date) -> Decimal:
        """What its debts have received beyond the parts that must have come by now."""
        return max(sum((amount for day, amount in self.parts if today <= day + GRACE), ZERO) - still_open, ZERO)

    def missed(self, *, still_open: Decimal, today: date) -> date | None:
        """The day of the first part that is not paid in full, once its grace has run out."""
        left = self.total
        for day, amount in self.parts:
            left -= amount
            if still_open > left:
                return day if day + GRACE < today else None
        return None
