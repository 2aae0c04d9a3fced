"""Recording what people decide and do about a supply. Vorlauf itself only notes threats, and closes paid ones."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction

from billing.services.charges import charge_fee
from billing.services.ledger import lock_accounts
from billing.services.payments import checked_reason
from core.messages import Refusal
from core.models import User
from core.roles import OFFICE, Role, require_role, service
from payments.dunning.interruption import MOVES, OPEN, State, Step, state_after
from payments.models import Interruption, InterruptionStep, Reminder
from payments.queries.interruptions import load_grounds, settled_interruptions


def roles_for(step: Step) -> tuple[Role, ...]:
    """Management may decide too. Whatever costs a fee, an operator records."""
    return (Role.OPERATOR,) if MOVES[step].fee else OFFICE


@service(*OFFICE)
def take_step(
    case: Interruption,
    step: Step,
    *,
    day: date | None = None,
    note: str = "",
    with_fee: bool = True,
    figures: Mapping[str, str] | None = None,
    on_its_own: bool = True,
    today: date,
    by: User | None,
) -> InterruptionStep:
    """A decision is today's; work on site has its `day`, and the `figures` that the sheet's fee depends on."""
    move = MOVES[step]
    day = day if day and move.fee else today
    if by is None or not move.is_by_hand:
        raise Refusal("Only a person decides on an interruption, and records only what people have done.")
    require_role(by, *roles_for(step))
    lock_accounts([case.contract.customer_id])
    case = Interruption.objects.get(pk=case.pk)
    state_after(step, State(case.state))
    if not (last := case.steps.latest("date").date) <= day <= today:
        raise Refusal("Give a day from %(start)s, that of the last step, up to today.", start=last)
    if move.needs_grounds:
        # An interruption is recorded afterwards, and the customer may have paid because of it.
        as_of = day if step is Step.INTERRUPT else None
        if obstacle := load_grounds([case], today=today, day=as_of)[case.pk].obstacle:
            raise Refusal("%(name)s", name=obstacle)
    note = checked_reason(note) if move.needs_reason or note.strip() else ""
    record = InterruptionStep(step=step, date=day, note=note, made_by=by)
    if move.fee and with_fee:
        record.charge = charge_fee(
            case.contract, purpose=move.fee, day=day, figures=figures, on_its_own=on_its_own, today=today, by=by
        )
    return _move(case, record)


def note_threat(reminder: Reminder, *, by: User | None) -> None:
    """For services, which hold the account's lock."""
    case = Interruption.objects.filter(contract=reminder.contract, state__in=OPEN).first()
    case = case or Interruption(contract=reminder.contract)
    case.threat = reminder
    _move(case, InterruptionStep(step=Step.THREATEN, date=reminder.date, made_by=by))


def lapse_threats(*, today: date) -> None:
    paid = settled_interruptions().filter(state=State.THREATENED)
    with transaction.atomic():
        lock_accounts(customers := list(paid.values_list("contract__customer_id", flat=True)))
        for case in paid.filter(contract__customer__in=customers):
            _move(case, InterruptionStep(step=Step.LAPSE, date=today))


def _move(case: Interruption, record: InterruptionStep) -> InterruptionStep:
    case.state = state_after(Step(record.step), State(case.state))
    case.save()
    record.interruption = case
    record.save()
    return record
