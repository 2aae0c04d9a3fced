"""How a corrected bill differs from the one that it replaces."""

from decimal import Decimal

from billing.calculation.difference import changes_between
from billing.presentation.paper import Paper
from billing.presentation.tables import Row, Section, days, euros, measure
from core.messages import Message


def correction(paper: Paper) -> Section | None:
    if paper.corrects is None:
        return None
    old, new = paper.corrects.statement, paper.statement
    rows = [Row(label=one.label, cells=_compared(one.old, one.new)) for one in changes_between(old, new)]
    if old.kwh != new.kwh:
        heat = tuple(measure(kwh, "kWh") for kwh in (old.kwh, new.kwh, new.kwh - old.kwh))
        rows.insert(0, Row(label=Message("Consumption"), cells=heat))
    rows.append(Row(label=Message("To pay"), cells=_compared(old.amount_due, new.amount_due), is_total=True))
    other_days = Message("The cancelled bill covered other days: %(days)s.", days=days(paper.corrects.period))
    return Section(
        key="correction",
        title=Message("What has changed since bill %(number)s", number=paper.corrects.number),
        columns=(Message("Before"), Message("Now"), Message("Difference")),
        rows=tuple(rows),
        notes=(
            *([other_days] if paper.corrects.period != paper.period else []),
            Message("Only what has changed is listed, and prices are net. An amount below zero is in your favour."),
        ),
    )


def _compared(old: Decimal, new: Decimal) -> tuple[Message, ...]:
    return euros(old), euros(new), euros(new - old)
