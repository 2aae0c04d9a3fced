"""The states of an order, and the one table of the steps between them."""

from dataclasses import dataclass
from enum import StrEnum

from core.messages import Message, Refusal


class State(StrEnum):
    ENQUIRED = "enquired"
    QUOTED = "quoted"
    ACCEPTED = "accepted"
    SCHEDULED = "scheduled"
    BUILT = "built"
    IN_SERVICE = "in_service"
    RESERVED = "reserved"
    LAPSED = "lapsed"
    CONVERTED = "converted"
    DONE = "done"
    DECOMMISSIONED = "decommissioned"
    CANCELLED = "cancelled"


STATE_NAMES = {
    State.ENQUIRED: Message("Enquiry received"),
    State.QUOTED: Message("Quote sent"),
    State.ACCEPTED: Message("Ordered"),
    State.SCHEDULED: Message("Date set"),
    State.BUILT: Message("Work measured"),
    State.IN_SERVICE: Message("In service"),
    State.RESERVED: Message("Held in reserve"),
    State.LAPSED: Message("Reserve expired"),
    State.CONVERTED: Message("Converted to a full connection"),
    State.DONE: Message("Order completed"),
    State.DECOMMISSIONED: Message("Decommissioned"),
    State.CANCELLED: Message("Order cancelled"),
}


class Step(StrEnum):
    QUOTE = "quote"
    ACCEPT = "accept"
    SCHEDULE = "schedule"
    MEASURE = "measure"
    BILL_IN_ADVANCE = "bill_in_advance"
    BILL_FINALLY = "bill_finally"
    SUBSIDY = "subsidy"
    COMMISSION = "commission"
    RESERVE = "reserve"
    COMPLETE = "complete"
    EXTEND = "extend"
    LAPSE = "lapse"
    REVIVE = "revive"
    CONVERT = "convert"
    UNDO_CONVERSION = "undo_conversion"
    DECOMMISSION = "decommission"
    CANCEL = "cancel"
    BILL_ABANDONED = "bill_abandoned"


@dataclass(frozen=True)
class Move:
    name: Message
    leads: dict[State, State]
    """From each state in which the step may be taken, to the state after it."""


def _to(target: State, *states: State) -> dict[State, State]:
    return dict.fromkeys(states, target)


def _within(*states: State) -> dict[State, State]:
    return {state: state for state in states}


OFFERED = (State.ENQUIRED, State.QUOTED)
UNDER_WAY = (State.ACCEPTED, State.SCHEDULED, State.BUILT)
IN_RESERVE = (State.RESERVED, State.LAPSED)
FINISHED = (State.IN_SERVICE, *IN_RESERVE, State.CONVERTED, State.DONE, State.DECOMMISSIONED)

MOVES = {
    Step.QUOTE: Move(Message("Write a quote"), _to(State.QUOTED, *OFFERED)),
    Step.ACCEPT: Move(Message("Accept the quote"), _to(State.ACCEPTED, State.QUOTED)),
    Step.SCHEDULE: Move(Message("Set the construction date"), _to(State.SCHEDULED, State.ACCEPTED, State.SCHEDULED)),
    Step.MEASURE: Move(
        Message("Enter the measured work"), _to(State.BUILT, State.SCHEDULED, State.BUILT) | _within(*FINISHED)
    ),
    Step.BILL_IN_ADVANCE: Move(Message("Bill in advance"), _within(*UNDER_WAY)),
    Step.BILL_FINALLY: Move(Message("Issue the final bill"), _within(State.BUILT, *FINISHED)),
    Step.SUBSIDY: Move(Message("Record the subsidy"), _within(*UNDER_WAY, *FINISHED)),
    Step.COMMISSION: Move(Message("Commission the connection"), _to(State.IN_SERVICE, State.BUILT)),
    Step.RESERVE: Move(Message("Hold in reserve"), _to(State.RESERVED, State.BUILT)),
    Step.COMPLETE: Move(Message("Complete the order"), _to(State.DONE, State.BUILT)),
    Step.EXTEND: Move(Message("Bill an extension"), _within(*IN_RESERVE)),
    Step.LAPSE: Move(Message("Let the reserve expire"), _to(State.LAPSED, State.RESERVED)),
    Step.REVIVE: Move(Message("Hold in reserve again"), _to(State.RESERVED, State.LAPSED)),
    Step.CONVERT: Move(Message("Convert to a full connection"), _to(State.CONVERTED, *IN_RESERVE)),
    Step.UNDO_CONVERSION: Move(Message("Take the conversion back"), _to(State.RESERVED, State.CONVERTED)),
    Step.DECOMMISSION: Move(
        Message("Decommission the connection"), _to(State.DECOMMISSIONED, State.IN_SERVICE, *IN_RESERVE)
    ),
    Step.CANCEL: Move(
        Message("Cancel the order"),
        _to(State.CANCELLED, *OFFERED, *UNDER_WAY, State.IN_SERVICE, *IN_RESERVE, State.DONE),
    ),
    Step.BILL_ABANDONED: Move(Message("Bill the work done so far"), _within(State.CANCELLED)),
}


def allows(state: State, step: Step) -> bool:
    return state in MOVES[step].leads


def after(state: State, step: Step) -> State:
    move = MOVES[step]
    if state not in move.leads:
        raise Refusal(
            "“%(step)s” is not possible while the order stands at “%(state)s”. It is possible at: %(states)s.",
            step=move.name,
            state=STATE_NAMES[state],
            states=[STATE_NAMES[one] for one in move.leads],
        )
    return move.leads[state]
