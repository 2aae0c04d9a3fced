"""Noting that a bank statement shows an order. The accounts have had it since its file was made."""

from collections.abc import Sequence
from datetime import date

from billing.services.ledger import lock_accounts
from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from payments.models import Batch, Debit, PaymentFile, Refund


@service(Role.OPERATOR)
def confirm_batch(batch: Batch, *, day: date, by: User | None) -> int:
    """Says how many of its orders had not been confirmed yet."""
    lock_accounts(batch.orders.values_list("customer_id", flat=True))
    note_arrival([batch.file_id], day=day)
    return batch.orders.filter(booked_date=None).update(booked_date=day)


@service(Role.OPERATOR)
def confirm_orders(orders: Sequence[Debit] | Sequence[Refund], *, day: date, by: User | None) -> int:
    """Single debits, or single refunds, any number at once. Says how many had not been confirmed yet."""
    if not orders:
        return 0
    lock_accounts({order.customer_id for order in orders})
    batches = Batch.objects.filter(pk__in={order.batch_id for order in orders})
    note_arrival(list(batches.values_list("file_id", flat=True)), day=day)
    waiting = type(orders[0]).objects.filter(pk__in=[order.pk for order in orders], booked_date=None)
    return waiting.update(booked_date=day)


def note_arrival(file_ids: Sequence[int], *, day: date) -> None:
    """What the bank reports on was sent, whether or not anyone has said so. Accounts are locked before files."""
    for file in PaymentFile.objects.filter(pk__in=file_ids).order_by("pk").select_for_update(no_key=True):
        if file.state == PaymentFile.State.WITHDRAWN:
            raise Refusal(
                "File %(name)s was withdrawn, so its orders are not on the accounts. Book this as an ordinary payment.",
                name=file.message_id,
            )
        if file.state == PaymentFile.State.MADE:
            file.state, file.state_date = PaymentFile.State.SENT, day
            file.save(update_fields=["state", "state_date"])
