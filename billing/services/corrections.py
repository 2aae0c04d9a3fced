"""Cancelling a bill, and issuing the corrected one."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction

from billing.calculation.statement import Inputs
from billing.drafts import Draft
from billing.models import Allocation, Bill, BilledPeriod, Entry
from billing.services.consumption import draft_contract, lock_for_billing
from billing.services.issuing import store_bills
from billing.services.ledger import close_against, lock_accounts, reverse, settle_accounts, settle_named
from contracts.services.supply_points import note_change
from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.values import replace


@service(Role.OPERATOR)
def cancel_bill(bill: Bill, *, reason: str, today: date, by: User | None) -> Bill:
    """Its days, instalments and fees are free to be billed again, and what was paid on it becomes a credit."""
    _lock([bill])
    cancellation = _cancel(bill, reason=reason, today=today, by=by)
    settle_accounts([bill.customer_id], day=today)
    return cancellation


@service(Role.OPERATOR)
def correct_bills(bills: Sequence[Bill], *, reason: str, today: date, by: User | None) -> list[Bill]:
    """Cancels consumption bills and bills their days from today's records. Returns the new bills.

    Bills that share a reading are corrected together. If one cannot be calculated, none is cancelled.
    """
    if any(bill.kind != Bill.Kind.CONSUMPTION for bill in bills):
        raise Refusal("Only a heat bill can be calculated again. Cancel this one and write a new one.")
    bills = sorted(bills, key=lambda bill: bill.start_date)
    _lock(bills)
    paid_with = {bill: _payments_on(bill) for bill in bills}
    for bill in bills:
        _cancel(bill, reason=reason, today=today, by=by)
    corrected = []
    for bill in bills:
        new = store_bills(list(_drafts_instead_of(bill, reason=reason.strip(), today=today)), today=today, by=by)
        debts = Entry.objects.filter(bill__in=new, kind=Entry.Kind.BILL).order_by("pk")
        settle_named(paid_with[bill], list(debts.values_list("pk", flat=True)), day=today)
        corrected += new
    settle_accounts({bill.customer_id for bill in bills}, day=today)
    return corrected


def preview_correction(bills: Sequence[Bill], *, today: date, by: User) -> list[Bill]:
    """The real correction, rolled back. The bills that it returns are not stored."""
    with transaction.atomic():
        corrected = correct_bills(bills, reason="–", today=today, by=by)
        transaction.set_rollback(True)
    return corrected


def _lock(bills: Sequence[Bill]) -> None:
    lock_for_billing(bill.contract_id for bill in bills if bill.contract_id)
    lock_accounts(bill.customer_id for bill in bills)


def _payments_on(bill: Bill) -> list[int]:
    received = Allocation.objects.filter(debit__bill=bill).order_by("credit_id")
    return list(received.values_list("credit_id", flat=True).distinct())


def _cancel(bill: Bill, *, reason: str, today: date, by: User | None) -> Bill:
    if bill.kind == Bill.Kind.CANCELLATION:
        raise Refusal("A cancellation cannot be cancelled. Write a new bill instead.")
    if Bill.objects.filter(cancels=bill).exists():
        raise Refusal("Bill %(number)s has already been cancelled.", number=bill.number)
    if not reason.strip():
        raise Refusal("Give a reason.")
    standing = Bill.objects.filter(kind=Bill.Kind.CONNECTION, cancellation=None)
    if bill.kind == Bill.Kind.CONNECTION and (
        later := standing.filter(statement_document__work__builds_on__contains=[bill.number]).first()
    ):
        raise Refusal("Bill %(later)s takes this bill into account. Cancel that one first.", later=later.number)
    entry = bill.entries.get(kind=Entry.Kind.BILL)
    draft = Draft(
        kind=Bill.Kind.CANCELLATION,
        customer=bill.customer,
        contract=bill.contract,
        period=bill.period,
        statement=bill.statement.mirrored(note=reason.strip()),
        inputs=Inputs(),
        place=bill.recipient.supply_address if bill.recipient else "",
        cancels=bill,
    )
    (cancellation,) = store_bills([draft], today=today, by=by)
    close_against(entry, cancellation.entries.get(), day=today)
    # Nobody is in default with a bill that no longer stands. Costs may have had other grounds too, and so stay.
    for interest in entry.consequences.filter(kind=Entry.Kind.INTEREST, reversal=None).order_by("pk"):
        reverse(interest, day=today, text=cancellation.number, by=by)
    if bill.kind == Bill.Kind.CONNECTION:
        # Unlike instalments, the advance bills that it replaced still stand, and so are owed again.
        for replacement in bill.entries.filter(kind=Entry.Kind.REPLACEMENT):
            reverse(replacement, day=today, text=cancellation.number, by=by)
    bill.charges.update(bill=None)
    if bill.contract and BilledPeriod.objects.filter(bill=bill).delete()[0]:
        note_change(bill.contract.supply_point_id)
    return cancellation


def _drafts_instead_of(bill: Bill, *, reason: str, today: date) -> Iterator[Draft]:
    assert bill.contract
    newest = bill.contract.plans.first()
    # Instalments that were agreed after the bill are not overruled by its correction.
    keeps_plan = newest is not None and newest.bill_id is None and newest.made_at > bill.issued_at
    for draft in draft_contract(bill.contract, bill.period, may_estimate=True, today=today):
        statement = replace(draft.statement, note=reason, plan=None if keeps_plan else draft.statement.plan)
        yield replace(draft, corrects=bill, statement=statement)
