"""Proposing reminders, and sending those that an operator releases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.models import Entry, Letter
from billing.presentation.contexts import pack
from billing.presentation.payment import transfer_context
from billing.services.ledger import lock_accounts
from billing.services.letters import NewLetter, queue_letters
from core.bulk import batches
from core.i18n import in_german
from core.messages import Message, to_json
from core.models import User
from core.parties import Sender
from core.pdf import current_sender
from core.roles import Role, require_role, service
from payments.dunning.demand import Claim, figures_of
from payments.models import RemindedDebt, Reminder
from payments.queries.arrears import past_due
from payments.queries.demands import DueReminder, due_reminders, key_of, proposals
from payments.services.interruptions import lapse_threats, note_threat
from payments.services.pauses import end_broken_plans

_PROPOSED = ["position", "name", "threatens", "arrears", "total", "problem", "date", "pay_by_date"]


@dataclass(frozen=True)
class Release:
    sent: list[Reminder]
    held: int
    """They stay proposals: fee or interest cannot be worked out, or the letter is no longer the one proposed."""
    dropped: int
    """Paid, paused or sent in the meantime."""


def propose_reminders(*, today: date, by: User | None) -> int:
    """Brings the proposals in line with the accounts, and says how many there are. It sends and books nothing."""
    require_role(by, Role.OPERATOR)
    lapse_threats(today=today)
    behind = past_due(today=today).order_by().values_list("customer_id", flat=True)
    for batch in batches(sorted(behind.union(proposals().order_by().values_list("customer_id", flat=True)))):
        with transaction.atomic():
            lock_accounts(batch)
            due = due_reminders(batch, today=today)
            standing = {key_of(reminder): reminder for reminder in proposals().filter(customer__in=batch)}
            Reminder.objects.filter(pk__in=[one.pk for key, one in standing.items() if key not in due]).delete()
            Reminder.objects.bulk_create(
                [_filled(standing.get(key, Reminder()), one, today) for key, one in due.items()],
                update_conflicts=True,
                unique_fields=["id"],
                update_fields=_PROPOSED,
            )
    return proposals().count()


@service(Role.OPERATOR)
def release_reminders(
    reminders: Sequence[Reminder], *, today: date, with_charges: bool = True, by: User | None
) -> Release:
    """Each letter asks for what is open at this moment."""
    seen = {reminder.pk: (reminder.position, reminder.threatens) for reminder in reminders}
    customers = {reminder.customer_id for reminder in reminders}
    lock_accounts(customers)
    due, ready, held = due_reminders(customers, today=today, with_charges=with_charges), [], 0
    for reminder in proposals().filter(pk__in=list(seen)).order_by("pk"):
        one = due.get(key_of(reminder))
        if one is None:
            reminder.delete()
        elif one.problem or seen[reminder.pk] != (one.demand.level.position, one.demand.threatens):
            _filled(reminder, one, today).save()
            held += 1
        else:
            ready.append((_filled(reminder, one, today), one))
    _send(ready, today=today, by=by)
    return Release([reminder for reminder, _ in ready], held, len(seen) - len(ready) - held)


def _filled(reminder: Reminder, due: DueReminder, today: date) -> Reminder:
    demand = due.demand
    reminder.customer, reminder.contract = due.customer, due.contract
    reminder.position, reminder.name, reminder.threatens = demand.level.position, demand.level.name, demand.threatens
    reminder.arrears, reminder.total = demand.arrears, demand.total
    reminder.date, reminder.pay_by_date = today, demand.pay_by
    reminder.problem = to_json(due.problem) if due.problem else None
    return reminder


def _send(ready: Sequence[tuple[Reminder, DueReminder]], *, today: date, by: User | None) -> None:
    sender = current_sender()
    letters = queue_letters([_letter(due, sender) for _, due in ready], today=today)
    for (reminder, due), letter in zip(ready, letters, strict=True):
        reminder.letter, reminder.figures, reminder.released_by = letter, pack(figures_of(due.demand)), by
        reminder.save()
    debts = RemindedDebt.objects.bulk_create(
        _reminded(reminder, claim) for reminder, due in ready for claim in due.demand.leading
    )
    Entry.objects.bulk_create(entry for reminder, due in ready for entry in _charges(reminder, due))
    end_broken_plans([row.debt_id for row in debts], today=today)
    for reminder, _ in ready:
        if reminder.threatens:
            note_threat(reminder, by=by)


def _letter(due: DueReminder, sender: Sender) -> NewLetter:
    contract = due.contract
    reference = contract.number if contract else due.customer.number
    details = {
        "contract_number": contract.number if contract else "",
        "supply_address": str(contract.supply_point) if contract else "",
        "transfer": transfer_context(sender, amount=due.demand.total, reference=reference),
    }
    return NewLetter(
        customer=due.customer,
        contract=contract,
        kind=Letter.Kind.REMINDER,
        title=due.demand.level.name,
        template="payments/reminder_pdf.html",
        context={**details, "figures": figures_of(due.demand)},
        stylesheets=["payment.css"],
        only_by_post=due.demand.threatens,
    )


def _reminded(reminder: Reminder, claim: Claim) -> RemindedDebt:
    stretches = claim.interest.stretches
    return RemindedDebt(
        reminder=reminder,
        debt_id=claim.entry_id,
        interest_start_date=stretches[0].period.start if stretches else None,
        interest_end_date=stretches[-1].period.end if stretches else None,
        has_flat_sum=bool(claim.flat_sum),
    )


def _charges(reminder: Reminder, due: DueReminder) -> Iterator[Entry]:
    """The fee goes with the oldest principal."""

    def entry(kind: Entry.Kind, amount: Decimal, claim: Claim, text: Message) -> Entry:
        return Entry(
            customer=due.customer,
            contract=due.contract,
            kind=kind,
            date=reminder.date,
            due_date=reminder.pay_by_date,
            amount=amount,
            text=in_german(text),
            concerns_id=claim.entry_id,
            booked_by=reminder.released_by,
        )

    if due.demand.fee:
        text = Message("Reminder fee of %(day)s", day=reminder.date)
        yield entry(Entry.Kind.COSTS, due.demand.fee, due.demand.leading[0], text)
    for claim in due.demand.claims:
        if claim.flat_sum:
            text = Message("Flat sum for late payment: %(name)s", name=claim.name)
            yield entry(Entry.Kind.COSTS, claim.flat_sum, claim, text)
        if claim.interest.amount:
            text = Message("Default interest through %(day)s: %(name)s", day=reminder.date, name=claim.name)
            yield entry(Entry.Kind.INTEREST, claim.interest.amount, claim, text)
