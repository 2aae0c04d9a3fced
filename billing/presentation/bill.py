"""A whole bill, in the order in which it is read."""

from collections.abc import Iterator
from dataclasses import dataclass

from billing.presentation import opening
from billing.presentation.amounts import lines, settlement
from billing.presentation.correction import correction
from billing.presentation.paper import Kind, Paper, title_of
from billing.presentation.plan import instalment_plan
from billing.presentation.readings import readings
from billing.presentation.tables import Section, Text
from core.messages import Message


@dataclass(frozen=True, kw_only=True)
class Shown:
    title: Message
    references: tuple[opening.Fact, ...]
    subject: tuple[opening.Fact, ...]
    citation: Message | None
    outcome: opening.Outcome
    note: Text
    highlights: tuple[Message, ...]
    sections: tuple[Section, ...]
    legal_notes: tuple[Message, ...]


def present(paper: Paper) -> Shown:
    statement = paper.statement
    sections = (
        correction(paper),
        readings(paper),
        lines(paper),
        settlement(paper),
        instalment_plan(statement.plan, debit=paper.debit),
    )
    return Shown(
        title=title_of(paper.kind, paper.period, statement, number=paper.number, is_corrected=bool(paper.corrects)),
        references=tuple(opening.references(paper)),
        subject=tuple(opening.subject(paper)),
        citation=opening.citation(paper),
        note=opening.note(paper),
        outcome=opening.outcome(paper),
        highlights=tuple(opening.highlights(paper)),
        sections=tuple(section for section in sections if section),
        legal_notes=tuple(_legal_notes(paper)),
    )


def _legal_notes(paper: Paper) -> Iterator[Message]:
    if paper.asks_for_payment and paper.kind is Kind.CONSUMPTION:
        yield Message(
            "The amount is due on %(day)s, but no sooner than two weeks after you receive this bill "
            "(§ 27 AVBFernwärmeV).",
            day=paper.due_date,
        )
    if paper.asks_for_payment and paper.recipient and paper.recipient.is_consumer:
        yield Message(
            "Even without a reminder, you are in default at the latest if you have not paid within 30 days "
            "after the bill is due and has reached you (§ 286(3) BGB)."
        )
    if paper.kind is Kind.CONNECTION:
        yield Message(
            "This bill is for work on a property. Even as a private person, you must keep it and your proof of "
            "payment for two years from the end of the year of its date (§ 14b(1) UStG)."
        )
