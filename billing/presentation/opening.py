"""What a reader looks for first: what the bill is about, how much, by when, and how to pay."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from billing.presentation.paper import Kind, Paper
from billing.presentation.payment import debit_facts, girocode, transfer_facts
from billing.presentation.tables import Text, days, euros
from core.iban import masked
from core.messages import Message

Fact = tuple[Message, Text]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    label: Message
    amount: Decimal
    sentences: tuple[Message, ...]
    transfer: tuple[Fact, ...] = ()
    girocode: str = ""
    debit: tuple[Fact, ...] = ()


def references(paper: Paper) -> Iterator[Fact]:
    if paper.number:
        yield Message("Bill number"), paper.number
    yield Message("Date of the bill"), Message("%(name)s", name=paper.issue_date)
    if recipient := paper.recipient:
        yield Message("Customer number"), recipient.customer_number
        if recipient.contract_number:
            yield Message("Contract number"), recipient.contract_number
        if recipient.vat_id:
            yield Message("Your VAT ID"), recipient.vat_id
        if recipient.leitweg_id:
            yield Message("Leitweg-ID"), recipient.leitweg_id


def subject(paper: Paper) -> Iterator[Fact]:
    """With the terms that the prices go by (AVBFernwärmeV § 26)."""
    statement = paper.statement
    is_heat = bool(statement.terms)
    if paper.recipient and paper.recipient.supply_address:
        yield Message("Supply point") if is_heat else Message("Place of the service"), paper.recipient.supply_address
    if is_heat:
        yield Message("Heat supplied"), days(paper.period)
    elif statement.work and statement.work.is_in_advance:
        yield Message("Date of supply"), Message("to be stated in the final bill")
    else:
        yield Message("Date of supply") if paper.period.days == 1 else Message("Period of supply"), days(paper.period)
    in_force = [terms for terms in statement.terms if terms.start <= paper.period.start][-1:]
    for terms in [*in_force, *(terms for terms in statement.terms if terms.start > paper.period.start)]:
        figures = [terms.tariff, Message("capacity %(kw)s kW", kw=terms.capacity_kw), *map(": ".join, terms.options)]
        label = Message("Tariff from %(day)s", day=terms.start) if terms not in in_force else Message("Tariff")
        yield label, Message("%(name)s", name=figures)


def citation(paper: Paper) -> Message | None:
    """A correction names the bill that it corrects (UStDV § 31(5))."""
    if old := paper.cancels:
        return Message("We cancel bill %(number)s of %(day)s in full.", number=old.number, day=old.issue_date)
    if old := paper.corrects:
        return Message(
            "This bill takes the place of bill %(number)s of %(day)s, which we have cancelled.",
            number=old.number,
            day=old.issue_date,
        )
    return None


def note(paper: Paper) -> Text:
    text = paper.statement.note
    return Message("Reason: %(reason)s", reason=text) if text and citation(paper) else text


def outcome(paper: Paper) -> Outcome:
    due = paper.statement.amount_due - paper.statement.subsidy
    if paper.kind is Kind.CANCELLATION:
        return Outcome(label=Message("Amount of the cancellation"), amount=due, sentences=(_cancelled(due),))
    carried = tuple(_carried_over(paper))
    if due > 0:
        return _to_pay(paper, due, carried)
    if due < 0:
        return Outcome(label=Message("Your credit"), amount=-due, sentences=(*carried, _refund(paper)))
    return Outcome(label=Message("Nothing to pay"), amount=due, sentences=carried)


def highlights(paper: Paper) -> Iterator[Message]:
    statement = paper.statement
    if paper.kind is Kind.CONSUMPTION:
        yield Message("You used %(kwh)s kWh of heat.", kwh=statement.kwh)
    if statement.advances and paper.kind is not Kind.CANCELLATION:
        yield Message(
            "The bill comes to %(gross)s, of which you have paid %(paid)s in advance.",
            gross=euros(statement.gross),
            paid=euros(statement.deducted),
        )
    if statement.subsidy:
        yield Message(
            "Of the subsidy that has been granted, we set %(amount)s off against this bill.",
            amount=euros(statement.subsidy),
        )
    if statement.plan and (due_days := statement.plan.schedule.first_year):
        yield Message(
            "From %(day)s, your instalment is %(amount)s.", day=due_days[0], amount=euros(statement.plan.amount)
        )


def _cancelled(mirrored_due: Decimal) -> Message:
    if mirrored_due > 0:
        return Message("The credit from that bill lapses. If you have already received it, it is open on your account.")
    return Message("Please pay nothing more on that bill. What you have paid on it is credited to your account.")


def _carried_over(paper: Paper) -> Iterator[Message]:
    old = paper.corrects
    if old is None:
        return
    yield Message("What has been paid on bill %(number)s counts towards this one.", number=old.number)
    # Other days may have become several bills, and then this one's difference is not what is left to pay.
    if old.period != paper.period:
        return
    rest = paper.statement.amount_due - old.statement.amount_due
    if rest > 0:
        yield Message("If that bill was settled in full, %(amount)s is left to pay.", amount=euros(rest))
    elif rest < 0:
        yield Message("If that bill was settled in full, you pay nothing and get %(amount)s back.", amount=euros(-rest))
    else:
        yield Message("If that bill was settled in full, nothing is left to pay.")


def _refund(paper: Paper) -> Message:
    """AVBFernwärmeV § 25(3)."""
    if paper.statement.is_final and paper.debit:
        return Message(
            "We pay the credit out to the account %(iban)s, less anything still open.", iban=masked(paper.debit.iban)
        )
    if paper.statement.is_final:
        return Message("We pay the credit out to you, less anything still open. Please tell us your bank account.")
    return Message("We set the credit off against what is open or due next. If you wish, we pay it out instead.")


def _to_pay(paper: Paper, due: Decimal, carried: tuple[Message, ...]) -> Outcome:
    if paper.debit:
        announced = Message(
            "We collect what is open of it by SEPA direct debit on that day. Please do not transfer it."
        )
        return Outcome(
            label=Message("Due on %(day)s", day=paper.due_date),
            amount=due,
            sentences=(*carried, announced),
            debit=debit_facts(paper.debit),
        )
    # What is left to pay of a corrected bill is not its amount.
    code = girocode(paper.sender, amount=None if paper.corrects else due, reference=paper.number)
    return Outcome(
        label=Message("To pay by %(day)s", day=paper.due_date),
        amount=due,
        sentences=carried,
        transfer=transfer_facts(paper.sender, reference=paper.number),
        girocode=code if paper.number else "",
    )
