"""Money received and paid back, entered one at a time."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.models import Bill, Entry
from billing.queries.account import balance_of
from billing.services.ledger import lock_accounts, reverse, settle_accounts, settle_named
from contracts.models import Contract, Customer
from core.messages import Refusal
from core.models import User
from core.money import cents
from core.roles import Role, service
from core.schema import MAX_MAGNITUDE

_REVERSIBLE = (
    *(Entry.Kind.PAYMENT, Entry.Kind.REFUND, Entry.Kind.COSTS),
    *(Entry.Kind.INTEREST, Entry.Kind.WRITE_OFF, Entry.Kind.OPENING),
)


def check_amount(amount: Decimal) -> None:
    if not 0 < amount < MAX_MAGNITUDE or amount != cents(amount):
        raise Refusal("The amount must be above zero, in whole cents.")


@service(Role.OPERATOR)
def book_payment(
    customer: Customer,
    *,
    amount: Decimal,
    day: date,
    named: Sequence[Entry] = (),
    contract: Contract | None = None,
    text: str = "",
    by: User | None,
) -> Entry:
    """It goes to what the payer `named`, and the rest by BGB §§ 366 and 367, or stays as a credit."""
    check_amount(amount)
    if any(one and one.customer_id != customer.pk for one in (*named, contract)):
        raise Refusal("A payment can only go to the payer's own account.")
    lock_accounts([customer.pk])
    payment = Entry.objects.create(
        customer=customer,
        contract=contract,
        kind=Entry.Kind.PAYMENT,
        date=day,
        due_date=day,
        amount=-amount,
        text=text,
        booked_by=by,
    )
    settle_named([payment.pk], [key for entry in named for key in (entry.pk, *_successors(entry))], day=day)
    settle_accounts([customer.pk], day=day)
    payment.refresh_from_db()
    return payment


@service(Role.OPERATOR)
def book_refund(customer: Customer, *, amount: Decimal, day: date, text: str = "", by: User | None) -> Entry:
    check_amount(amount)
    lock_accounts([customer.pk])
    if amount > (credit := -balance_of(customer)):
        raise Refusal("The account has a credit of only %(amount)s €.", amount=max(credit, cents(0)))
    refund = Entry.objects.create(
        customer=customer, kind=Entry.Kind.REFUND, date=day, due_date=day, amount=amount, text=text, booked_by=by
    )
    settle_accounts([customer.pk], day=day)
    return refund


@service(Role.OPERATOR)
def reverse_entry(entry: Entry, *, day: date, reason: str, by: User | None) -> Entry:
    """For a payment that came back or was booked by mistake: what it had settled is open again."""
    if entry.kind not in _REVERSIBLE:
        raise Refusal("An entry of this kind cannot be reversed. A bill is cancelled instead.")
    if not reason.strip():
        raise Refusal("Give a reason.")
    lock_accounts([entry.customer_id])
    reversal = reverse(entry, day=day, text=reason.strip(), by=by)
    settle_accounts([entry.customer_id], day=day)
    return reversal


def _successors(entry: Entry) -> list[int]:
    """The entries of the bills that have taken the place of a replaced instalment or a corrected bill."""
    if entry.kind == Entry.Kind.INSTALMENT:
        bills = list(
            Bill.objects.filter(entries__spent__debit=entry, entries__kind=Entry.Kind.REPLACEMENT).values_list(
                "pk", flat=True
            )
        )
    else:
        bills = [entry.bill_id] if entry.bill_id else []
    found = list(bills)
    while bills := list(Bill.objects.filter(corrects__in=bills).values_list("pk", flat=True)):
        found += bills
    return list(Entry.objects.filter(bill__in=found, kind=Entry.Kind.BILL).order_by("pk").values_list("pk", flat=True))
