"""The meters' states, and why any of them was not simply read."""

from collections.abc import Iterator

from billing.presentation.paper import Kind, Paper
from billing.presentation.tables import Row, Section, days, measure
from contracts.metering.consumption import MeterUse
from contracts.metering.meters import MeterUnit
from contracts.metering.states import STEPS, Origin
from core.messages import Message
from core.periods import DAY, Period
from tariffs.pricing.sheet import KWH

_ORIGINS = {
    Origin.READ: Message("read"),
    Origin.FITTED: Message("when fitted"),
    Origin.CARRIED: Message("calculated"),
    Origin.ESTIMATED: Message("estimated"),
}
_CONVERSIONS = {
    MeterUnit.MWH: Message("1 MWh is 1,000 kWh."),
    MeterUnit.GJ: Message("3.6 GJ is 1,000 kWh. Each reading is converted and rounded to whole kWh."),
}


def readings(paper: Paper) -> Section | None:
    statement = paper.statement
    if not statement.meters or paper.kind is Kind.CANCELLATION:
        return None
    rows = [_row(use) for use in statement.meters]
    if sum(use.register == KWH for use in statement.meters) > 1:
        rows.append(Row(label=Message("Heat in all"), cells=("", "", measure(statement.kwh, "kWh")), is_total=True))
    return Section(
        key="readings",
        title=Message("Your consumption"),
        heading=Message("Meter"),
        columns=(Message("Old reading"), Message("New reading"), Message("Consumption")),
        rows=tuple(rows),
        notes=tuple(_notes({state.origin for use in statement.meters for state in (use.start, use.end)})),
    )


def _row(use: MeterUse) -> Row:
    return Row(
        label=use.number,
        details=(days(Period(use.start.day + DAY, use.end.day)),),
        cells=(
            measure(use.start_shown, use.unit.value),
            measure(use.end_shown, use.unit.value),
            measure(use.quantity, use.unit.billed_unit),
        ),
        captions=(_ORIGINS[use.start.origin], _ORIGINS[use.end.origin]),
        derivation=tuple(_derivation(use)),
    )


def _derivation(use: MeterUse) -> Iterator[Message]:
    for state, shown in ((use.start, use.start_shown), (use.end, use.end_shown)):
        for step in state.steps:
            yield Message("Reading for %(day)s: %(how)s", day=state.day, how=step.worded(STEPS))
        if state.steps and shown != state.total:
            yield Message(
                "Counted from its start, the meter stands at %(total)s; its display shows %(shown)s.",
                total=state.total,
                shown=shown,
            )
    if use.has_rolled_over:
        yield Message(
            "The meter has %(digits)s digits and started again from zero: "
            "%(end)s + %(turn)s − %(start)s = %(counted)s.",
            digits=use.digits,
            end=use.end_shown,
            turn=use.counted - use.end_shown + use.start_shown,
            start=use.start_shown,
            counted=measure(use.counted, use.unit.value),
        )
    if use.unit in _CONVERSIONS:
        yield _CONVERSIONS[use.unit]


def _notes(origins: set[Origin]) -> Iterator[Message]:
    if Origin.CARRIED in origins:
        yield Message(
            "Calculated: the meter was read a few days before or after that day. The reading is carried to it "
            "by the usual course of use over a year, for heat by degree days."
        )
    if Origin.ESTIMATED in origins:
        yield Message(
            "Estimated: we had no reading for that day (§ 20 AVBFernwärmeV). Please tell us what your meter shows. "
            "If the estimate was wrong, we put it right."
        )
