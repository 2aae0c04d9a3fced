from dataclasses import dataclass
from datetime import date, timedelta

from core.working_days import delivered_by, next_working_day


@dataclass(frozen=True, kw_only=True)
class PaymentTerms:
    payment_days: int
    postal_days: int
    state: str

    def due_date(self, dispatched: date) -> date:
        """No sooner than two weeks after receipt (AVBFernwärmeV § 27), on a working day."""
        received = delivered_by(dispatched, postal_days=self.postal_days, state=self.state)
        return next_working_day(received + timedelta(days=self.payment_days), state=self.state)
