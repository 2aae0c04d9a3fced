"""What customers are behind with, and what they have been reminded of."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import OuterRef, QuerySet, Subquery, Sum

from billing.models import Allocation, Entry, Letter
from billing.queries.account import with_bill_numbers
from billing.services.issuing import payment_terms
from contracts.models import Contract, Customer
from payments.dunning.interruption import State
from payments.dunning.levels import Overdue, Reminded
from payments.interest import Principal
from payments.models import Debit, RemindedDebt
from payments.queries.dispatch import load_dispatches, load_due_dates
from payments.queries.pauses import paid_ahead, paused_items
from payments.queries.sepa_items import going_to_be_collected

RETURN_LETTER = "payments/returned_debit_pdf.html"
ACCESSORY = (Entry.Kind.COSTS, Entry.Kind.INTEREST)


@dataclass(frozen=True)
class Arrears:
    customer: Customer
    contract: Contract | None
    items: dict[Entry, Overdue]
    """Principals before costs and interest, each with the oldest first."""


def past_due(*, today: date) -> QuerySet[Entry]:
    return Entry.objects.filter(open_amount__gt=0, due_date__lt=today)


def load_arrears(customer_ids: Iterable[int], *, today: date) -> list[Arrears]:
    """Without what is paused, about to be collected, or not in default because its letter went out late or never."""
    candidates = past_due(today=today).filter(customer__in=list(customer_ids)).exclude(pk__in=paused_items(today=today))
    candidates = candidates.exclude(going_to_be_collected(today=today))
    entries = list(with_bill_numbers(candidates).select_related("customer", "contract__supply_point"))
    granted = _granted_time(entries, today=today)
    entries = [entry for entry in entries if (entry.concerns_id or entry.pk) not in granted]
    due_dates, reminded = load_due_dates(entries), _load_reminded(entries)
    groups: dict[tuple[Customer, Contract | None], dict[Entry, Overdue]] = defaultdict(dict)
    ahead = paid_ahead({entry.customer_id for entry in entries}, today=today)
    for entry in sorted(entries, key=lambda entry: (entry.kind in ACCESSORY, entry.due_date, entry.pk)):
        if entry.open_amount <= ahead[entry.customer_id]:
            ahead[entry.customer_id] -= entry.open_amount
        elif (due := due_dates[entry.pk]) and due < today:
            groups[entry.customer, entry.contract][entry] = Overdue(
                open=entry.open_amount,
                due=due,
                is_principal=entry.kind not in ACCESSORY,
                reminded=reminded.get(entry.pk),
            )
    return [Arrears(customer, contract, items) for (customer, contract), items in groups.items()]


def load_principals(entries: Sequence[Entry]) -> dict[int, Principal]:
    """Money counts from the day on which it came, even if it was allocated later."""
    allocations = Allocation.objects.filter(debit__in=entries).values_list("debit_id", "credit_id", "credit__date")
    settlements = defaultdict(list)
    for debit, _, day, amount in allocations.annotate(total=Sum("amount")).exclude(total=0):
        settlements[debit].append((day, amount))
    return {entry.pk: Principal(entry.amount, settlements[entry.pk]) for entry in entries}


def undelivered(*, today: date) -> list[Entry]:
    """Past their date, but not dunned, because the bill or the notice has not gone out."""
    entries = list(with_bill_numbers(past_due(today=today)).select_related("customer").order_by("due_date", "pk"))
    due_dates = load_due_dates(entries)
    return [entry for entry in entries if due_dates[entry.pk] is None]


def _granted_time(entries: Sequence[Entry], *, today: date) -> set[int]:
    """Debts whose direct debit came back, while the day that our letter about it names has not passed."""
    returned = Debit.objects.filter(item__in=[entry.concerns_id or entry.pk for entry in entries])
    told = Letter.objects.filter(
        customer=OuterRef("customer"), date__gte=OuterRef("returned_date"), content__template=RETURN_LETTER
    )
    days = returned.annotate(told=Subquery(told.order_by("date").values("date")[:1])).values_list("item_id", "told")
    terms = payment_terms()
    return {debt for debt, day in days if day and today <= terms.due_date(day)}


def _load_reminded(entries: Sequence[Entry]) -> dict[int, Reminded]:
    """A threat that lapsed no longer counts if its payment comes back. A late letter moves its deadline as far."""
    rows = RemindedDebt.objects.filter(debt__in=entries).exclude(reminder__interruptions__state=State.LAPSED)
    latest = list(
        rows.order_by("debt_id", "-reminder__date", "-pk")
        .distinct("debt_id")
        .values_list("debt_id", "reminder__position", "reminder__letter", "reminder__date", "reminder__pay_by_date")
    )
    sent = load_dispatches(letter for _, _, letter, _, _ in latest)
    return {
        debt: Reminded(position, pay_by + (sent[letter].day - day) if letter in sent else None)
        for debt, position, letter, day, pay_by in latest
    }
