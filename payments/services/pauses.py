"""Disputes, deferrals and payment plans."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Q

from billing.models import Entry, Letter
from billing.queries.account import with_bill_numbers
from billing.services.ledger import lock_accounts
from billing.services.letters import NewLetter, queue_letters
from billing.services.payments import check_amount, checked_reason
from contracts.models import Customer
from core.i18n import in_german
from core.messages import Message, Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import locked
from payments.dunning.plans import GRACE, PaymentPlan
from payments.models import Pause
from payments.queries.demands import due_reminders, key_of, proposals
from payments.queries.pauses import paused_items, standings, unended_pauses
from payments.queries.sepa_items import name_of


@service(Role.OPERATOR)
def record_dispute(customer: Customer, *, debts: Sequence[Entry], reason: str, today: date, by: User | None) -> Pause:
    """It holds until someone ends it."""
    return _begin(Pause(customer=customer, kind=Pause.Kind.DISPUTE), debts, reason=reason, today=today)


@service(Role.OPERATOR)
def defer_debts(
    customer: Customer, *, debts: Sequence[Entry], until: date, reason: str, today: date, by: User | None
) -> Pause:
    if until < today:
        raise Refusal("Give a day from today on.")
    pause = Pause(customer=customer, kind=Pause.Kind.DEFERRAL, until_date=until)
    return _begin(pause, debts, reason=reason, today=today)


@service(Role.OPERATOR)
def agree_payment_plan(
    customer: Customer,
    *,
    debts: Sequence[Entry],
    monthly: Decimal,
    first_date: date,
    reason: str,
    today: date,
    by: User | None,
) -> Pause:
    """The customer gets a letter with the parts."""
    check_amount(monthly)
    if first_date < today:
        raise Refusal("Give a day from today on.")
    pause = Pause(customer=customer, kind=Pause.Kind.PLAN, monthly=monthly, first_date=first_date)
    _begin(pause, debts, reason=reason, today=today)
    plan = PaymentPlan(total=pause.amount, monthly=monthly, first_date=first_date)
    covered = with_bill_numbers(pause.debts.all()).order_by("due_date", "pk")
    letter = NewLetter(
        customer=customer,
        kind=Letter.Kind.OTHER,
        title=Message("Your payment plan"),
        template="payments/payment_plan_pdf.html",
        context={
            "debts": [{"name": name_of(debt), "open": debt.open_amount} for debt in covered],
            "total": plan.total,
            "parts": [{"due": day, "amount": amount} for day, amount in plan.parts],
            "grace": GRACE.days,
        },
    )
    queue_letters([letter], today=today)
    return pause


@service(Role.OPERATOR)
def end_pause(pause: Pause, *, outcome: str, today: date, by: User | None) -> Pause:
    lock_accounts([pause.customer_id])
    pause = locked(pause)
    if pause.ended_date:
        raise Refusal("This ended on %(day)s.", day=pause.ended_date)
    pause.ended_date, pause.outcome = today, checked_reason(outcome)
    pause.save()
    return pause


def end_broken_plans(debt_ids: Sequence[int], *, today: date) -> None:
    """For services. Once its debts are dunned again, catching up no longer revives a plan."""
    pauses = unended_pauses().filter(pk__in=Pause.objects.filter(debts__in=debt_ids).values("pk"))
    for one in standings(pauses, today=today):
        if one.missed:
            outcome = in_german(Message("The part due on %(day)s was not paid.", day=one.missed))
            Pause.objects.filter(pk=one.pause.pk).update(ended_date=today, outcome=outcome)


def _begin(pause: Pause, debts: Sequence[Entry], *, reason: str, today: date) -> Pause:
    """Costs and interest go with their debt, and are paid before it."""
    lock_accounts([pause.customer_id])
    owed, ids = pause.customer.entries.filter(open_amount__gt=0), {debt.pk for debt in debts}
    if not ids or owed.filter(pk__in=ids).count() != len(ids):
        raise Refusal("Choose at least one item, and only such as this customer still owes.")
    covered = list(owed.filter(Q(pk__in=ids) | Q(concerns__in=ids)))
    if paused := paused_items(today=today).filter(pk__in=ids).first():
        raise Refusal("“%(name)s” is already paused. End that pause first.", name=name_of(paused))
    pause.reason, pause.start_date = checked_reason(reason), today
    pause.amount = sum((debt.open_amount for debt in covered), Decimal(0))
    end_broken_plans(list(ids), today=today)
    pause.save()
    pause.debts.set(covered)
    due = due_reminders([pause.customer_id], today=today)
    for proposal in proposals().filter(customer=pause.customer):
        if key_of(proposal) not in due:
            proposal.delete()
    return pause
