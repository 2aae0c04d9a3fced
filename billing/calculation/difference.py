"""How a bill differs from what it would be now, or from its correction."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from billing.calculation.statement import Statement
from core.messages import Message
from core.money import ZERO
from core.periods import Period
from tariffs.pricing.lines import Line


@dataclass(frozen=True)
class Change:
    label: Message | str
    old: Decimal
    new: Decimal

    @property
    def difference(self) -> Decimal:
        return self.new - self.old


def changes_between(old: Statement, new: Statement) -> list[Change]:
    """By price, then VAT and instalments. The differences add up to that of the amounts due."""

    def net(statement: Statement, label: str) -> Decimal:
        return sum((line.net for line in statement.lines if line.label == label), ZERO)

    labels = dict.fromkeys(line.label for line in (*new.lines, *old.lines))
    changes = [
        *(Change(label, net(old, label), net(new, label)) for label in labels),
        Change(Message("VAT"), old.vat, new.vat),
        Change(Message("Instalments paid"), -old.deducted, -new.deducted),
    ]
    return [change for change in changes if change.difference]


def why_outdated(
    period: Period, issued: Statement, given_lines: int, now: Sequence[tuple[Period, Statement]]
) -> Message | None:
    """`now` is what today's records give for the bill's days. The bill's last `given_lines` are fees."""
    if [days for days, _ in now] != [period]:
        return Message("The contract's days have changed since the bill was issued.")
    current = now[0][1]
    if _states(issued) != _states(current):
        return Message(
            "A reading that the bill rests on no longer holds. "
            "It charges %(billed)s kWh; the readings now give %(now)s kWh.",
            billed=issued.kwh,
            now=current.kwh,
        )
    if _charged(issued.lines[: len(issued.lines) - given_lines]) != _charged(current.lines):
        return Message("The prices or the contract's terms for these days have changed since the bill was issued.")
    has_later_instalments = current.replaced or any(advance.day > period.end for advance in current.advances)
    if issued.is_final != current.is_final and (issued.is_final or has_later_instalments):
        return Message("The contract's days have changed since the bill was issued.")
    return None


def _states(statement: Statement) -> list[tuple[object, ...]]:
    return [(use.meter_id, use.start.total, use.end.total, use.quantity) for use in statement.meters]


def _charged(lines: Sequence[Line]) -> list[tuple[object, ...]]:
    return [(line.component, line.quantity, line.amount, line.vat_percent) for line in lines]
