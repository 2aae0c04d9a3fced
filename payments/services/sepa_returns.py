"""A debit or a refund that the bank sends back."""

from datetime import date
from decimal import Decimal
from typing import TypeVar

from django.db.models import Sum

from billing.models import Allocation, Entry, Letter
from billing.presentation.payment import transfer_context
from billing.queries.account import with_bill_numbers
from billing.queries.charges import FeeList
from billing.services.issuing import payment_terms
from billing.services.ledger import lock_accounts, reverse, settle_accounts
from billing.services.letters import NewLetter, queue_letters
from billing.services.payments import check_amount
from contracts.models import Mandate
from contracts.services.mandates import suspend_mandate
from core.i18n import in_german
from core.messages import Message, Refusal
from core.models import User
from core.money import ZERO
from core.pdf import current_sender
from core.roles import Role, service
from payments.models import CollectionChoice, Debit, PaymentFile, Refund
from payments.queries.sepa_items import name_of
from payments.sepa.reasons import Reason, reason_for
from payments.services.sepa_booked import note_arrival
from tariffs.pricing.sheet import Purpose

AnOrder = TypeVar("AnOrder", Debit, Refund)


@service(Role.OPERATOR)
def return_debit(
    debit: Debit,
    *,
    day: date,
    reason_code: str,
    bank_cost: Decimal = ZERO,
    today: date,
    by: User | None,
) -> Debit:
    """What it had paid is open again, to be transferred. `today` is the date of the letter that says so."""
    if bank_cost:
        check_amount(bank_cost)
    debit = _returned(debit, day=day, reason_code=reason_code)
    reason = reason_for(debit.reason_code)
    text = in_german(Message("Direct debit returned: %(reason)s", reason=reason.text))
    paid = Allocation.objects.filter(credit=debit.entry).values("debit_id").annotate(total=Sum("amount"))
    reopened = {one["debit_id"] for one in paid if one["total"]} | {debit.item_id}
    _reverse(debit.entry, day=day, text=text, by=by)
    debit.bank_cost = bank_cost
    debit.costs = _charge(debit, day=day, by=by) if reason.is_charged else None
    debit.save()
    CollectionChoice.objects.bulk_create(
        (CollectionChoice(entry_id=key, is_paused=True, reason=text) for key in reopened),
        update_conflicts=True,
        unique_fields=["entry"],
        update_fields=["is_paused", "reason"],
    )
    settle_accounts([debit.customer_id], day=day)
    if debit.mandate.state == Mandate.State.ACTIVE and (reason.suspends or _came_back_before(debit)):
        debit.mandate = suspend_mandate(debit.mandate, reason=text, today=today, by=by)
    _tell(debit, reason, reopened, today=today)
    return debit


@service(Role.OPERATOR)
def return_refund(refund: Refund, *, day: date, reason_code: str, by: User | None) -> Refund:
    """The customer has the credit again."""
    refund = _returned(refund, day=day, reason_code=reason_code)
    text = in_german(Message("Refund returned: %(reason)s", reason=reason_for(refund.reason_code).text))
    _reverse(refund.entry, day=day, text=text, by=by)
    refund.save()
    settle_accounts([refund.customer_id], day=day)
    return refund


def _returned(order: AnOrder, *, day: date, reason_code: str) -> AnOrder:
    lock_accounts([order.customer_id])
    order = type(order).objects.get(pk=order.pk)
    file: PaymentFile = order.batch.file
    if order.returned_date:
        raise Refusal("This has already come back, on %(day)s.", day=order.returned_date)
    if day < file.date:
        raise Refusal("It cannot have come back before its file was made, on %(day)s.", day=file.date)
    if len(reason_code.strip()) > 4:
        raise Refusal("A reason code has up to four characters, such as AM04.")
    note_arrival([file.pk], day=day)
    order.returned_date, order.reason_code = day, reason_code.strip().upper()
    return order


def _reverse(entry: Entry, *, day: date, text: str, by: User | None) -> None:
    """An operator may have done so on the account already. A bank can reject an order before its due date."""
    if not Entry.objects.filter(reverses=entry).exists():
        reverse(entry, day=max(day, entry.date), text=text, by=by)


def _charge(debit: Debit, *, day: date, by: User | None) -> Entry | None:
    """The sheet's flat fee covers the bank's cost. Either is damages, so it bears no VAT."""
    amount, text = debit.bank_cost, Message("Bank charges for a returned direct debit")
    if contract := debit.item.contract:
        listed = FeeList(contract, day)
        if fee := listed.fees.get(Purpose.RETURNED_DEBIT):
            try:
                amount, text = listed.price(fee, {}).gross, Message("Flat fee for a returned direct debit")
            except Refusal:
                # A sheet that has expired, or asks for figures, names no flat fee for this day.
                amount = debit.bank_cost
    if amount <= 0:
        return None
    return Entry.objects.create(
        customer_id=debit.customer_id,
        contract=contract,
        kind=Entry.Kind.COSTS,
        date=day,
        due_date=day,
        amount=amount,
        text=in_german(text),
        concerns_id=debit.item.concerns_id or debit.item_id,
        booked_by=by,
    )


def _came_back_before(debit: Debit) -> bool:
    """Whether the mandate's debit of the collection day before failed too. Each further try would cost again."""
    sent = debit.mandate.debits.exclude(batch__file__state=PaymentFile.State.WITHDRAWN)
    before = sent.filter(batch__date__lt=debit.batch.date).order_by("-batch__date", "-pk").first()
    return bool(before and before.returned_date and reason_for(before.reason_code).is_charged)


def _tell(debit: Debit, reason: Reason, reopened: set[int], *, today: date) -> None:
    keys = [*reopened, *([debit.costs_id] if debit.costs_id else [])]
    owed = list(with_bill_numbers(Entry.objects.filter(pk__in=keys, open_amount__gt=0)).order_by("pk"))
    total, customer = sum((entry.open_amount for entry in owed), ZERO), debit.customer
    context = {
        "amount": debit.amount,
        "collected": debit.batch.date,
        "reason": reason.text,
        "reference": debit.mandate.reference,
        "iban": debit.mandate.masked_iban,
        "is_in_use": debit.mandate.state == Mandate.State.ACTIVE,
        "items": [{"name": name_of(entry), "amount": entry.open_amount} for entry in owed],
        "total": total,
        "has_costs": debit.costs is not None,
        "pay_by": max([payment_terms().due_date(today), *(entry.due_date for entry in owed)]),
        "transfer": transfer_context(current_sender(), amount=total, reference=customer.number),
    }
    letter = NewLetter(
        customer=customer,
        contract=debit.item.contract,
        kind=Letter.Kind.DEBIT_NOTICE,
        title=Message("Our direct debit of %(day)s has come back", day=debit.batch.date),
        template="payments/returned_debit_pdf.html",
        context=context,
        stylesheets=["payment.css"],
    )
    queue_letters([letter], today=today)
