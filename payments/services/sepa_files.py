"""Making, sending and withdrawing the files for the bank."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count, groupby
from typing import Any

from django.db.models import Max, OuterRef, Q, Subquery, Sum
from django.utils import timezone, translation

from billing.calculation.allocation import Share
from billing.models import Allocation, Entry
from billing.services.ledger import lock_accounts, record_shares, settle_accounts
from billing.services.payments import check_amount, checked_reason
from contracts.models import Customer, Mandate
from contracts.queries.mandates import creditor_id
from contracts.services.telling import tell_customer
from core import iban
from core.bulk import insert_rows, without_garbage_collection
from core.i18n import in_german, say
from core.messages import Message, Refusal
from core.models import User
from core.pdf import current_sender
from core.queries import the_utility
from core.roles import Role, service
from core.services.documents import store_document
from core.services.records import locked
from core.values import replace, sha256_of
from payments.models import Batch, Debit, PaymentFile, Refund
from payments.queries.sepa_credits import Credit, load_credits
from payments.queries.sepa_due import Debt, due_by, load_debts
from payments.queries.sepa_items import going_to_be_collected, name_of
from payments.sepa import pain
from payments.sepa.bank_days import handed_in_on
from payments.sepa.characters import bank_text
from payments.sepa.checks import check_file

_PREFIXES = {PaymentFile.Kind.DEBITS: "LS", PaymentFile.Kind.REFUNDS: "UE"}


@dataclass(frozen=True, kw_only=True)
class Payout:
    customer: Customer
    amount: Decimal
    holder: str
    iban: str
    bic: str = ""

    def goes_to(self, mandate: Mandate | None) -> bool:
        return mandate is not None and mandate.iban == iban.compact(self.iban)


@dataclass(frozen=True)
class _Placed:
    batch: Batch
    transaction: pain.Transaction

    @property
    def fields(self) -> dict[str, Any]:
        one = self.transaction
        return {"batch": self.batch, "end_to_end_id": one.end_to_end_id, "amount": one.amount, "text": one.text}


def fingerprint(debts: Sequence[Debt]) -> str:
    return sha256_of([(debt.entry.pk, debt.entry.open_amount, debt.mandate.pk) for debt in debts])


@service(Role.OPERATOR)
@without_garbage_collection()
def collect(*, until: date, seen: str = "", today: date, by: User | None) -> PaymentFile:
    """Each debt that is due by `until` gets a debit of its own, which settles it at once, so no other run finds it.

    `seen` is the `fingerprint` of the preview that the person saw.
    """
    own_id, own_name = creditor_id(), the_utility().name
    payers = set(Entry.objects.filter(going_to_be_collected(today=today)).values_list("customer_id", flat=True))
    lock_accounts(payers)
    debts = due_by(load_debts(today=today, customer_ids=payers), until=until, today=today)
    if not debts:
        raise Refusal("Nothing is left to collect up to %(day)s.", day=until)
    if seen and seen != fingerprint(debts):
        raise Refusal("This has changed since you opened it. Look at it again.")
    debts.sort(key=lambda debt: debt.collected_on(today))
    signed = _as_the_banks_know_them({debt.mandate for debt in debts}, own_id, own_name)
    with translation.override("de"):
        orders = [(debt.collected_on(today), _debit(debt, signed[debt.mandate.pk])) for debt in debts]
    file, placed = _make(
        PaymentFile(kind=PaymentFile.Kind.DEBITS, creditor_id=own_id, creditor_name=own_name, date=today, made_by=by),
        orders,
        write=lambda initiation: pain.debits_xml(initiation, creditor_id=own_id),
        schema=pain.DEBITS,
    )
    label = in_german(Message("Direct debit"))
    payments = insert_rows(
        _entry(one, debt.entry.customer_id, Entry.Kind.PAYMENT, label, contract_id=debt.entry.contract_id)
        for debt, one in zip(debts, placed, strict=True)
    )
    debits = insert_rows(
        Debit(customer_id=entry.customer_id, entry=entry, item=debt.entry, mandate=debt.mandate, **one.fields)
        for debt, one, entry in zip(debts, placed, payments, strict=True)
    )
    for day, own in groupby(debits, lambda debit: debit.batch.date):
        record_shares((Share(debit.item_id, debit.entry_id, debit.amount) for debit in own), day=day)
    _note_last_use({debit.mandate_id for debit in debits})
    return file


@service(Role.OPERATOR)
def pay_out(payouts: Sequence[Payout], *, today: date, by: User | None) -> PaymentFile:
    customer_ids = {payout.customer.pk for payout in payouts}
    if not payouts or len(customer_ids) < len(payouts):
        raise Refusal("Choose at least one customer, and each only once.")
    lock_accounts(customer_ids)
    credits = {credit.customer: credit for credit in load_credits(today=today, customer_ids=customer_ids)}
    _check_credits(payouts, credits)
    day = handed_in_on(today)
    file, placed = _make(
        PaymentFile(kind=PaymentFile.Kind.REFUNDS, date=today, made_by=by),
        [(day, _transfer(payout)) for payout in payouts],
        write=pain.transfers_xml,
        schema=pain.TRANSFERS,
    )
    label = in_german(Message("Transfer"))
    entries = insert_rows(
        _entry(one, payout.customer.pk, Entry.Kind.REFUND, label) for payout, one in zip(payouts, placed, strict=True)
    )
    insert_rows(
        Refund(
            customer=payout.customer, entry=entry, holder=payout.holder, iban=iban.compact(payout.iban), **one.fields
        )
        for payout, one, entry in zip(payouts, placed, entries, strict=True)
    )
    settle_accounts(customer_ids, day=day)
    for payout in payouts:
        if not payout.goes_to(credits[payout.customer].mandate):
            tell_customer(payout.customer, "mail/payout.txt", payout=payout, iban=iban.masked(payout.iban))
    return file


@service(Role.OPERATOR)
def mark_sent(file: PaymentFile, *, today: date, by: User | None) -> PaymentFile:
    file = locked(file)
    if file.state != PaymentFile.State.MADE:
        raise Refusal("This file has already been sent or withdrawn.")
    file.state, file.state_date = PaymentFile.State.SENT, today
    file.save()
    return file


@service(Role.OPERATOR)
def withdraw_file(
    file: PaymentFile, *, reason: str, was_rejected: bool = False, today: date, by: User | None
) -> PaymentFile:
    """Reverses its orders on their own days. One that was sent only if the bank rejected all of it."""
    customer_ids = set(file.orders.values_list("customer_id", flat=True))
    lock_accounts(customer_ids)
    file = locked(file)
    if file.state == PaymentFile.State.WITHDRAWN:
        raise Refusal("This file has already been withdrawn.")
    if file.was_acted_on:
        raise Refusal("The bank has acted on this file, so it cannot be withdrawn.")
    if file.state == PaymentFile.State.SENT and not was_rejected:
        raise Refusal("This file has been sent. It can only be withdrawn if the bank has rejected all of it.")
    file.state, file.state_date, file.withdrawal = PaymentFile.State.WITHDRAWN, today, checked_reason(reason)
    file.save()
    text = in_german(Message("File %(name)s was withdrawn", name=file.message_id))
    standing = Entry.objects.filter(pk__in=list(file.orders.values_list("entry_id", flat=True)), reversal=None)
    _reverse_all(list(standing), text=text, by=by)
    settle_accounts(customer_ids, day=today)
    _note_last_use(set(Debit.objects.filter(batch__file=file).values_list("mandate_id", flat=True)))
    return file


def _make(
    file: PaymentFile,
    orders: Sequence[tuple[date, pain.Transaction]],
    *,
    write: Callable[[pain.Initiation], bytes],
    schema: str,
) -> tuple[PaymentFile, list[_Placed]]:
    """`orders` are sorted by their day. The ids are random, so that a restored backup repeats none."""
    name = f"{_PREFIXES[PaymentFile.Kind(file.kind)]}-{file.date:%Y%m%d}-{secrets.token_hex(3).upper()}"
    serials, sender = count(1), current_sender()
    blocks = [
        pain.Block(
            batch_id=f"{name}-B{place:02}",
            day=day,
            transactions=[replace(one, end_to_end_id=f"{name}-{next(serials):06}") for _, one in own],
        )
        for place, (day, own) in enumerate(groupby(orders, lambda order: order[0]), start=1)
    ]
    utility = pain.Party(name=sender.name, iban=iban.compact(sender.iban), bic=sender.bic, address=sender.address)
    xml = write(pain.Initiation(message_id=name, made_at=timezone.localtime(), utility=utility, blocks=blocks))
    check_file(xml, schema=schema)
    file.message_id, file.iban, file.state_date = name, utility.iban, file.date
    file.count, file.total = len(orders), sum(one.amount for _, one in orders)
    file.document = store_document(name=f"{name}.xml", content=xml, content_type="application/xml")
    file.save()
    placed = []
    for block in blocks:
        own, total = block.transactions, sum(one.amount for one in block.transactions)
        batch = Batch.objects.create(file=file, batch_id=block.batch_id, date=block.day, count=len(own), total=total)
        placed += [_Placed(batch, one) for one in own]
    return file, placed


def _debit(debt: Debt, signed: pain.Signed) -> pain.Transaction:
    mandate, entry = debt.mandate, debt.entry
    text = Message("Customer %(number)s, %(name)s", number=entry.customer.number, name=name_of(entry))
    return pain.Transaction(
        end_to_end_id="",
        party=pain.Party(name=mandate.holder, iban=mandate.iban, bic=mandate.bic, address=mandate.address),
        amount=entry.open_amount,
        text=bank_text(say(text), limit=140),
        mandate=signed,
    )


def _transfer(payout: Payout) -> pain.Transaction:
    """Only an account outside the EEA needs an address, and the customer's is the only one that is known."""
    account, customer = iban.compact(payout.iban), payout.customer
    address = customer.address if payout.holder == customer.name or account[:2] not in iban.EEA else None
    text = in_german(Message("Customer %(number)s, refund of your credit", number=customer.number))
    return pain.Transaction(
        end_to_end_id="",
        party=pain.Party(name=payout.holder, iban=account, bic=iban.compact(payout.bic), address=address),
        amount=payout.amount,
        text=bank_text(text, limit=140),
    )


def _entry(one: _Placed, customer_id: int, kind: Entry.Kind, label: str, *, contract_id: int | None = None) -> Entry:
    """Dated on the day that the money moves, which is what VAT and interest go by."""
    amount = one.transaction.amount
    return Entry(
        customer_id=customer_id,
        contract_id=contract_id,
        kind=kind,
        date=one.batch.date,
        due_date=one.batch.date,
        amount=-amount if kind == Entry.Kind.PAYMENT else amount,
        text=f"{label} {one.transaction.end_to_end_id}",
        booked_by_id=one.batch.file.made_by_id,
    )


def _reverse_all(entries: Sequence[Entry], *, text: str, by: User | None) -> None:
    """What `ledger.reverse` does for one payment or refund."""
    reversals = insert_rows(
        Entry(
            customer_id=entry.customer_id,
            contract_id=entry.contract_id,
            kind=Entry.Kind.REVERSAL,
            date=entry.date,
            due_date=entry.date,
            amount=-entry.amount,
            text=text,
            reverses=entry,
            booked_by=by,
        )
        for entry in entries
    )
    days, shares = {entry.pk: entry.date for entry in entries}, defaultdict(list)
    pairs = Allocation.objects.filter(Q(debit__in=days) | Q(credit__in=days)).values_list("debit_id", "credit_id")
    for debit, credit, amount in pairs.annotate(total=Sum("amount")).exclude(total=0):
        shares[days.get(credit) or days[debit]].append(Share(debit, credit, -amount))
    for entry, reversal in zip(entries, reversals, strict=True):
        owed, paid = (entry, reversal) if entry.amount > 0 else (reversal, entry)
        shares[entry.date].append(Share(owed.pk, paid.pk, owed.amount))
    for day, own in shares.items():
        record_shares(own, day=day)


def _check_credits(payouts: Sequence[Payout], credits: dict[Customer, Credit]) -> None:
    for payout in payouts:
        check_amount(payout.amount)
        credit, name = credits.get(payout.customer), str(payout.customer)
        if credit is None or credit.amount < payout.amount:
            raise Refusal("%(name)s has no credit of %(amount)s €.", name=name, amount=payout.amount)
        if credit.awaits_debit:
            raise Refusal("A debit for %(name)s has not been collected yet. Pay out after that.", name=name)
        if not payout.holder.strip():
            raise Refusal("The account holder is missing for %(name)s.", name=name)
        country = iban.compact(payout.iban)[:2]
        if country not in iban.EEA and not (country in iban.BEYOND_THE_EEA and payout.bic):
            raise Refusal("%(name)s needs an account in the SEPA area, and outside the EEA its BIC too.", name=name)


def _as_the_banks_know_them(mandates: Collection[Mandate], own_id: str, own_name: str) -> dict[int, pain.Signed]:
    """The banks are told of a creditor's new identifier or name until a debit under it has gone through."""
    known = {mandate.pk: (mandate.creditor_id, mandate.creditor_name) for mandate in mandates}
    others = PaymentFile.objects.filter(kind=PaymentFile.Kind.DEBITS).exclude(
        creditor_id=own_id, creditor_name=own_name
    )
    if others.exists() or set(known.values()) != {(own_id, own_name)}:
        through = Debit.objects.filter(mandate__in=list(known), returned_date=None, booked_date__isnull=False)
        latest = through.order_by("mandate_id", "-pk").distinct("mandate_id")
        rows = latest.values_list("mandate_id", "batch__file__creditor_id", "batch__file__creditor_name")
        known |= {mandate_id: (key, name) for mandate_id, key, name in rows}
    return {
        mandate.pk: pain.Signed(
            reference=mandate.reference,
            day=mandate.signed_date,
            former_creditor_id="" if (was := known[mandate.pk])[0] == own_id else was[0],
            former_creditor_name="" if was[1] == own_name else was[1],
        )
        for mandate in mandates
    }


def _note_last_use(mandate_ids: Collection[int]) -> None:
    """A debit that came back was presented, and so counts."""
    presented = Debit.objects.filter(mandate=OuterRef("pk")).exclude(batch__file__state=PaymentFile.State.WITHDRAWN)
    last = presented.order_by().values("mandate").annotate(last=Max("batch__date")).values("last")
    Mandate.objects.filter(pk__in=mandate_ids).update(used_date=Subquery(last))
