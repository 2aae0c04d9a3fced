"""The credits that can be paid out."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from billing.models import Entry
from contracts.models import Contract, Customer, Mandate
from payments.models import Debit, PaymentFile


@dataclass(frozen=True, kw_only=True)
class Credit:
    customer: Customer
    amount: Decimal
    has_left: bool
    """No contract runs, so no later instalment or bill will take the credit."""
    awaits_debit: bool
    """The credit may rest on money that has not come yet."""
    mandate: Mandate | None
    """The one whose account to pay to, if there is no doubt about it."""


def credit_items() -> QuerySet[Entry]:

    return Entry.objects.filter(open_amount__lt=0).order_by()


def of_former_customers(*, today: date) -> QuerySet[Entry]:
    running = Contract.objects.filter(customer=OuterRef("customer")).exclude(end_date__lt=today)
    return credit_items().filter(~Exists(running))


def load_credits(*, today: date, customer_ids: Collection[int] | None = None) -> list[Credit]:
    """Those of former customers first, then the largest."""
    in_credit = credit_items() if customer_ids is None else credit_items().filter(customer__in=customer_ids)
    entries = Entry.objects.filter(customer__in=in_credit.values("customer")).exclude(open_amount=0).order_by()
    balances = dict(entries.values_list("customer").annotate(total=Sum("open_amount")).filter(total__lt=0))
    former = set(of_former_customers(today=today).values_list("customer_id", flat=True))
    on_their_way = Debit.objects.filter(customer__in=balances, booked_date=None, entry__reversal=None).filter(
        Q(batch__date__gte=today) | Q(batch__file__state=PaymentFile.State.MADE)
    )
    waiting = set(on_their_way.values_list("customer_id", flat=True))
    credits = [
        Credit(
            customer=customer,
            amount=-balances[customer.pk],
            has_left=customer.pk in former,
            awaits_debit=customer.pk in waiting,
            mandate=_only_account(customer),
        )
        for customer in Customer.objects.filter(pk__in=balances).prefetch_related("mandates")
    ]
    return sorted(credits, key=lambda credit: (not credit.has_left, -credit.amount))


def _only_account(customer: Customer) -> Mandate | None:
    in_use = {one.iban: one for one in customer.mandates.all() if one.state == Mandate.State.ACTIVE}
    return in_use.popitem()[1] if len(in_use) == 1 else None
