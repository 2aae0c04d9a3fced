"""Orders by state, with what is overdue on each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Prefetch, Q

from billing.calculation.statement import Purpose
from billing.models import Entry
from connections.calculation.states import FINISHED, OFFERED, STATE_NAMES, UNDER_WAY, State
from connections.models import ConnectionSettings, Costing, Order, OrderBill
from connections.queries.invoices import load_invoices
from connections.queries.orders import Dossier
from core.messages import Message

_ALWAYS_SHOWN = (*OFFERED, *UNDER_WAY)
_SOON = timedelta(days=90)


@dataclass(frozen=True)
class Card:
    dossier: Dossier
    overdue: list[Message]


@dataclass(frozen=True)
class Column:
    state: State
    cards: list[Card]

    @property
    def title(self) -> Message:
        return STATE_NAMES[self.state]


def overdue(dossier: Dossier, *, today: date, days_per_step: int) -> Iterator[Message]:
    order, state, quote, measurement = dossier.order, dossier.order.standing, dossier.quote, dossier.measurement

    def is_late(since: date | None) -> bool:
        return since is not None and (today - since).days > days_per_step

    if state is State.ENQUIRED and is_late(order.state_date):
        yield Message("Without a quote since %(day)s", day=order.state_date)
    if state is State.QUOTED and quote and quote.valid_to and quote.valid_to < today:
        yield Message("The quote expired on %(day)s", day=quote.valid_to)
    if state is State.ACCEPTED and is_late(order.state_date):
        yield Message("Without a construction date since %(day)s", day=order.state_date)
    if state is State.SCHEDULED and is_late(order.construction_date):
        yield Message("Not measured, although it was to be built on %(day)s", day=order.construction_date)
    if state is not State.CANCELLED and measurement and not dossier.final and is_late(measurement.issued_date):
        yield Message("Without a final bill since %(day)s", day=measurement.issued_date)
    if state is not State.CANCELLED and measurement and dossier.expected_subsidy and order.subsidy == "expected":
        yield Message("The subsidy has not been applied for")
    for invoice in dossier.invoices:
        if invoice.open and invoice.due_date < today:
            yield Message(
                "%(amount)s € of bill %(number)s has been due since %(day)s",
                amount=invoice.open,
                number=invoice.number,
                day=invoice.due_date,
            )
    if state is State.RESERVED and dossier.reserve and dossier.reserve.last_day - today <= _SOON:
        yield Message("The reserve is held only until %(day)s", day=dossier.reserve.last_day)


def load_dossiers(condition: Q) -> list[Dossier]:
    costings = Prefetch("costings", Costing.objects.select_related("sheet_version"))
    found = Order.objects.filter(condition).select_related("customer").prefetch_related(costings)
    orders = list(found.order_by("state_date", "pk"))
    invoices = load_invoices(order.pk for order in orders)
    return [Dossier(order, list(order.costings.all()), invoices[order.pk]) for order in orders]


def board(*, today: date) -> list[Column]:
    """A finished order is on it only while something about it is overdue."""
    billed = OrderBill.objects.filter(purpose=Purpose.FINAL, bill__cancellation=None).values("order")
    unpaid = Entry.objects.filter(open_amount__gt=0, due_date__lt=today, bill__order_bill__isnull=False)
    unfinished = Q(state__in=FINISHED) & ~Q(pk__in=billed) | Q(pk__in=unpaid.values("bill__order_bill__order"))
    days = ConnectionSettings.current().days_per_step
    columns = {state: Column(state, []) for state in State}
    for dossier in load_dossiers(Q(state__in=[*_ALWAYS_SHOWN, State.RESERVED]) | unfinished):
        card = Card(dossier, list(overdue(dossier, today=today, days_per_step=days)))
        if card.overdue or dossier.order.standing in (*_ALWAYS_SHOWN, State.RESERVED):
            columns[dossier.order.standing].cards.append(card)
    for column in columns.values():
        column.cards.sort(key=lambda card: not card.overdue)
    return [column for column in columns.values() if column.cards or column.state in _ALWAYS_SHOWN]
