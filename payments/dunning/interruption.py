"""The states of an interruption for arrears (AVBFernwärmeV § 33), and the moves between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from core.messages import Message, Refusal
from tariffs.pricing.sheet import Purpose


class State(StrEnum):
    THREATENED = "threatened"
    DECIDED = "decided"
    INTERRUPTED = "interrupted"
    RESTORED = "restored"
    PREPAYMENT = "prepayment"
    DROPPED = "dropped"
    LAPSED = "lapsed"


class Step(StrEnum):
    THREATEN = "threaten"
    DECIDE = "decide"
    INTERRUPT = "interrupt"
    RESTORE = "restore"
    RESTORE_AFTER_HOURS = "restore_after_hours"
    COLLECT = "collect"
    FAILED_VISIT = "failed_visit"
    FIT_PREPAYMENT = "fit_prepayment"
    DROP = "drop"
    LAPSE = "lapse"


@dataclass(frozen=True)
class Move:
    label: Message
    leads: Mapping[State, State]
    """From each state that allows it, to the next."""
    fee: Purpose | None = None
    needs_grounds: bool = False
    """The threat is two weeks old, and its arrears are open and not paused."""
    needs_reason: bool = False
    is_by_hand: bool = True


OPEN = (State.THREATENED, State.DECIDED, State.INTERRUPTED)
_STAYS = {State.DECIDED: State.DECIDED, State.INTERRUPTED: State.INTERRUPTED}

MOVES = {
    # A new threat sets a new deadline, which an earlier decision must not cut short.
    Step.THREATEN: Move(
        Message("Interruption threatened"),
        {State.THREATENED: State.THREATENED, State.DECIDED: State.THREATENED},
        is_by_hand=False,
    ),
    Step.DECIDE: Move(
        Message("Decision to interrupt"), {State.THREATENED: State.DECIDED}, needs_grounds=True, needs_reason=True
    ),
    Step.INTERRUPT: Move(
        Message("Supply interrupted"), {State.DECIDED: State.INTERRUPTED}, Purpose.INTERRUPTION, needs_grounds=True
    ),
    Step.RESTORE: Move(Message("Restored in business hours"), {State.INTERRUPTED: State.RESTORED}, Purpose.RESTORATION),
    Step.RESTORE_AFTER_HOURS: Move(
        Message("Restored outside business hours"), {State.INTERRUPTED: State.RESTORED}, Purpose.RESTORATION_AFTER_HOURS
    ),
    Step.COLLECT: Move(Message("Collection visit"), _STAYS, Purpose.COLLECTION),
    Step.FAILED_VISIT: Move(Message("Visit in vain"), _STAYS, Purpose.FAILED_VISIT),
    Step.FIT_PREPAYMENT: Move(
        Message("Prepayment system fitted"), _STAYS | {State.DECIDED: State.PREPAYMENT}, Purpose.PREPAYMENT_SYSTEM
    ),
    Step.DROP: Move(
        Message("Decision not to interrupt"),
        {State.THREATENED: State.DROPPED, State.DECIDED: State.DROPPED},
        needs_reason=True,
    ),
    Step.LAPSE: Move(Message("The threatened arrears are settled"), {State.THREATENED: State.LAPSED}, is_by_hand=False),
}


def state_after(step: Step, state: State) -> State:
    if state not in MOVES[step].leads:
        raise Refusal("“%(step)s” is not possible at this stage.", step=MOVES[step].label)
    return MOVES[step].leads[state]


def steps_from(state: State) -> list[Step]:
    return [step for step, move in MOVES.items() if move.is_by_hand and state in move.leads]
