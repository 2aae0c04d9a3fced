"""All that a bill is printed from."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from billing.calculation.next_year import A_YEAR_IN_DAYS
from billing.calculation.statement import DirectDebit, Purpose, Recipient, Statement
from core.messages import Message
from core.parties import Sender
from core.periods import Period


class Kind(StrEnum):
    CONSUMPTION = "consumption"
    FEES = "fees"
    CONNECTION = "connection"
    FREE_TEXT = "free_text"
    CANCELLATION = "cancellation"


@dataclass(frozen=True, kw_only=True)
class Cited:
    """An earlier bill."""

    number: str
    issue_date: date
    period: Period
    statement: Statement


@dataclass(frozen=True, kw_only=True)
class Paper:
    kind: Kind
    number: str = ""
    """Empty in a preview."""
    issue_date: date
    due_date: date
    period: Period
    statement: Statement
    sender: Sender
    recipient: Recipient | None
    cancels: Cited | None = None
    corrects: Cited | None = None

    @property
    def debit(self) -> DirectDebit | None:
        return self.recipient.debit if self.recipient else None

    @property
    def asks_for_payment(self) -> bool:
        return self.kind is not Kind.CANCELLATION and self.statement.amount_due > self.statement.subsidy


WORK_TITLES = {
    Purpose.ADVANCE: Message("Advance bill for a house connection"),
    Purpose.CONTRIBUTION: Message("Bill for the network contribution"),
    Purpose.FINAL: Message("Final bill for a house connection"),
    Purpose.EXTENSION: Message("Bill for extending a reserve connection"),
    Purpose.ABANDONED: Message("Connection bill"),
}


def title_of(kind: Kind, period: Period, statement: Statement, *, number: str, is_corrected: bool) -> Message:
    name = _name(kind, period, statement)
    if is_corrected:
        name = Message("%(title)s (corrected)", title=name)
    return Message("%(title)s no. %(number)s", title=name, number=number) if number else name


def _name(kind: Kind, period: Period, statement: Statement) -> Message:
    if kind is Kind.CANCELLATION:
        return Message("Cancellation bill")
    if kind is not Kind.CONSUMPTION:
        # Never "Gutschrift", which UStG § 14(4) keeps for self-billing.
        if statement.gross < 0:
            return Message("Credit statement")
        if statement.work:
            return WORK_TITLES[statement.work.purpose]
        return Message("Connection bill") if kind is Kind.CONNECTION else Message("Bill")
    if statement.is_final:
        return Message("Final bill")
    if statement.plan or period.days >= A_YEAR_IN_DAYS:
        return Message("Annual bill")
    is_one_month = period.start.replace(day=1) == period.end.replace(day=1)
    return Message("Monthly bill") if is_one_month else Message("Heat bill")
