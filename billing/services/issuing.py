"""The one way in which a bill of any kind is numbered, stored and booked."""

import secrets
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import connection
from django.utils import timezone

from billing.calculation.allocation import Share
from billing.calculation.due_dates import PaymentTerms
from billing.calculation.statement import CALCULATION_VERSION, DirectDebit, Recipient
from billing.drafts import Draft
from billing.models import Bill, BilledPeriod, BillingRun, BillRecipient, Charge, Entry, InstalmentPlan
from billing.services.ledger import record_shares, settle_accounts
from billing.services.letters import queue_bills
from billing.services.pre_notifications import direct_debit, mandates_of, record_of_bills
from contracts.models import Customer
from core.bulk import insert_rows, new_row
from core.models import User
from core.pdf import current_sender
from core.queries import the_utility
from core.values import sha256_of, to_document, written_document


def payment_terms() -> PaymentTerms:
    utility = the_utility()
    return PaymentTerms(payment_days=utility.payment_days, postal_days=utility.postal_days, state=utility.state)


def issue_bills(
    drafts: Sequence[Draft],
    *,
    today: date,
    due_date: date | None = None,
    run: BillingRun | None = None,
    by: User | None,
) -> list[Bill]:
    """For services, which hold the locks of the supply points and accounts. Credits are set off at once."""
    bills = store_bills(drafts, today=today, due_date=due_date, run=run, by=by)
    settle_accounts({bill.customer_id for bill in bills}, day=today)
    return bills


def store_bills(
    drafts: Sequence[Draft],
    *,
    today: date,
    due_date: date | None = None,
    run: BillingRun | None = None,
    by: User | None,
) -> list[Bill]:
    if not drafts:
        return []
    due_date = due_date or payment_terms().due_date(today)
    sender = current_sender()
    shared = {
        "year": today.year,
        "issue_date": today,
        "due_date": due_date,
        "sender_document": written_document(sender),
        "calculation_version": CALCULATION_VERSION,
        "run_id": run and run.pk,
        "issued_by_id": by and by.pk,
    }
    mandates, utility = mandates_of(drafts, due_date=due_date), the_utility()
    recipients = [
        written_document(_recipient(draft, direct_debit(mandate, utility) if mandate else None))
        for draft, mandate in zip(drafts, mandates, strict=True)
    ]
    bills = [_bill(draft, recipient, shared) for draft, recipient in zip(drafts, recipients, strict=True)]
    for bill, serial in zip(bills, _take_serials(today.year, len(bills)), strict=True):
        bill.serial, bill.number = serial, f"{today.year}-{serial:05}"
        bill.sha256 = bill.content_hash()
    issued = list(zip(drafts, insert_rows(bills), strict=True))
    for draft, bill in issued:
        # A written document is of no use to a reader, and a preview's bill is gone before it is read.
        bill.statement, bill.sender = draft.statement, sender
        del bill.statement_document, bill.sender_document
    insert_rows(
        new_row(BillRecipient, bill_id=bill.pk, document=recipient)
        for bill, recipient in zip(bills, recipients, strict=True)
    )
    _claim_days(issued)
    entries = _book(issued)
    letters = queue_bills(issued)
    plans = insert_rows(
        InstalmentPlan.of(draft.statement.plan, contract_id=bill.contract_id, bill_id=bill.pk, made_by_id=by and by.pk)
        for draft, bill in issued
        if draft.statement.plan
    )
    record_of_bills(bills, mandates=mandates, entries=entries, letters=letters, plans=plans)
    Charge.objects.bulk_update(
        [Charge(pk=key, bill=bill) for draft, bill in issued for key in draft.charge_ids], ["bill"]
    )
    return bills


def _take_serials(year: int, count: int) -> range:
    """Others wait for the year's row until this transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO billing_numberseries AS series (year, last) VALUES (%s, %s) "
            "ON CONFLICT (year) DO UPDATE SET last = series.last + excluded.last RETURNING last",
            [year, count],
        )
        (last,) = cursor.fetchone()
    return range(last - count + 1, last + 1)


def _recipient(draft: Draft, debit: DirectDebit | None) -> Recipient:
    customer, contract = draft.customer, draft.contract
    return Recipient(
        address=customer.address,
        customer_number=customer.number,
        is_consumer=customer.kind == Customer.Kind.CONSUMER,
        contract_number=contract.number if contract else "",
        supply_address=str(contract.supply_point) if contract else draft.place,
        email=customer.email,
        vat_id=customer.vat_id,
        leitweg_id=customer.leitweg_id,
        debit=debit,
        salt=secrets.token_hex(16),
    )


def _bill(draft: Draft, recipient: object, shared: Mapping[str, object]) -> Bill:
    statement = draft.statement
    net, vat, deducted = statement.net, statement.vat, statement.deducted
    return new_row(
        Bill,
        kind=draft.kind.value,
        customer_id=draft.customer.pk,
        contract_id=draft.contract and draft.contract.pk,
        cancels_id=draft.cancels and draft.cancels.pk,
        corrects_id=draft.corrects and draft.corrects.pk,
        start_date=draft.period.start,
        end_date=draft.period.end,
        kwh=statement.kwh,
        net=net,
        vat=vat,
        gross=net + vat,
        deducted=deducted,
        amount_due=net + vat - deducted,
        statement_document=written_document(statement),
        inputs_document=to_document(draft.inputs),
        recipient_sha256=sha256_of(recipient),
        **shared,
    )


def _claim_days(issued: Sequence[tuple[Draft, Bill]]) -> None:
    now = timezone.now()
    insert_rows(
        new_row(
            BilledPeriod,
            bill_id=bill.pk,
            contract_id=draft.contract.pk,
            supply_point_id=draft.contract.supply_point_id,
            start_date=bill.start_date,
            end_date=bill.end_date,
            has_computed_state=any(use.start.is_computed or use.end.is_computed for use in draft.statement.meters),
            checked_revision=draft.contract.supply_point.revision,
            checked_at=now,
        )
        for draft, bill in issued
        if draft.kind is Bill.Kind.CONSUMPTION and draft.contract
    )


def _book(issued: Sequence[tuple[Draft, Bill]]) -> list[Entry]:
    def entry(bill: Bill, kind: Entry.Kind, amount: Decimal) -> Entry:
        return new_row(
            Entry,
            customer_id=bill.customer_id,
            contract_id=bill.contract_id,
            kind=kind,
            date=bill.issue_date,
            due_date=bill.due_date if amount > 0 else bill.issue_date,
            amount=amount,
            open_amount=amount,
            bill_id=bill.pk,
            booked_by_id=bill.issued_by_id,
        )

    own = [
        entry(bill, Entry.Kind.CANCELLATION if bill.cancels_id else Entry.Kind.BILL, bill.amount_due)
        for _, bill in issued
    ]
    replacing = [
        (draft.unpaid, entry(bill, Entry.Kind.REPLACEMENT, -draft.statement.replaced))
        for draft, bill in issued
        if draft.unpaid
    ]
    insert_rows([*own, *(credit for _, credit in replacing)])
    shares = (Share(key, credit.pk, amount) for unpaid, credit in replacing for key, amount in unpaid.items())
    record_shares(shares, day=issued[0][1].issue_date)
    return own
