"""What a reminder asks for, and how its letter and its page set that out."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from core.messages import Message
from core.money import ZERO
from payments.dunning.levels import Level
from payments.interest import Interest


@dataclass(frozen=True, kw_only=True)
class Claim:
    entry_id: int
    name: Message
    due: date
    amount: Decimal
    open: Decimal
    is_principal: bool
    interest: Interest = field(default_factory=Interest)
    flat_sum: Decimal = ZERO


@dataclass(frozen=True, kw_only=True)
class Demand:
    level: Level
    claims: tuple[Claim, ...]
    fee: Decimal = ZERO
    threatens: bool = False
    pay_by: date

    @property
    def arrears(self) -> Decimal:
        return sum((claim.open for claim in self.claims), ZERO)

    @property
    def interest(self) -> Decimal:
        return sum((claim.interest.amount for claim in self.claims), ZERO)

    @property
    def flat_sums(self) -> Decimal:
        return sum((claim.flat_sum for claim in self.claims), ZERO)

    @property
    def total(self) -> Decimal:
        return self.arrears + self.fee + self.flat_sums + self.interest

    @property
    def leading(self) -> list[Claim]:
        """Those that reach its level: the principals, or else the costs and interest that are left."""
        return [claim for claim in self.claims if claim.is_principal] or list(self.claims)


def figures_of(demand: Demand) -> dict[str, object]:
    additions = [
        (Message("Reminder fee"), demand.fee),
        (Message("Flat sum for late payment (BGB § 288(5))"), demand.flat_sums),
        (Message("Default interest, as worked out below"), demand.interest),
    ]
    return {
        "text": demand.level.text,
        "claims": [{"name": one.name, "due": one.due, "amount": one.amount, "open": one.open} for one in demand.claims],
        "additions": [{"name": name, "amount": amount} for name, amount in additions if amount],
        "total": demand.total,
        "pay_by": demand.pay_by,
        "threatens": demand.threatens,
        "interest": demand.interest,
        "working": [
            {
                "name": claim.name,
                "start": stretch.period.start,
                "end": stretch.period.end,
                "days": stretch.period.days,
                "days_in_year": stretch.days_in_year,
                "principal": stretch.principal,
                "base_rate": stretch.base_rate,
                "margin": stretch.margin,
                "percent": stretch.percent,
                "amount": stretch.amount,
            }
            for claim in demand.claims
            for stretch in claim.interest.stretches
        ],
    }
