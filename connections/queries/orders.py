"""Who sees an order, and where it stands."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet

from billing.calculation.statement import Purpose
from billing.models import Letter
from connections.calculation.reserve import Reserve
from connections.calculation.states import IN_RESERVE, State, Step, allows
from connections.models import Attachment, Costing, Order
from connections.queries.invoices import Invoice, having, invoices_of
from contracts.queries.access import customers_of
from core.messages import Message
from core.money import ZERO
from core.roles import Role, has_role
from tariffs.pricing.connection_terms import PaidFirst
from tariffs.pricing.lines import total


def orders_of(user: Any) -> QuerySet[Order]:
    """Never by the mail address on an order, which anyone could have typed."""
    if not has_role(user, Role.CUSTOMER):
        return Order.objects.none()
    return orders_for(user.pk, customers_of(user))


def orders_for(login_id: int, customers: Iterable[Any]) -> QuerySet[Order]:
    return Order.objects.filter(Q(applicant=login_id, customer=None) | Q(customer__in=customers))


def letters_of(order: Order) -> QuerySet[Letter]:
    own = Q(order_letter__order=order) | Q(bill__order_bill__order=order) | Q(bill__cancels__order_bill__order=order)
    return Letter.objects.filter(own, customer=order.customer_id or 0).defer("content").order_by("-pk")


@dataclass(frozen=True)
class Dossier:
    """An order with its costings and its standing bills."""

    order: Order
    costings: Sequence[Costing]
    invoices: Sequence[Invoice]

    def _issued(self, kind: Costing.Kind) -> Costing | None:
        return next((one for one in reversed(self.costings) if one.kind == kind and one.issued_date), None)

    @cached_property
    def quote(self) -> Costing | None:
        """The last that was sent. None is sent after one has been accepted."""
        return self._issued(Costing.Kind.QUOTE)

    @cached_property
    def measurement(self) -> Costing | None:
        return self._issued(Costing.Kind.MEASUREMENT)

    @property
    def basis(self) -> Costing | None:
        return self.measurement or self.quote

    @property
    def pending(self) -> Costing | None:
        """The newest costing, if it has yet to be issued and still can be."""
        last = self.costings[-1] if self.costings else None
        return last if last and not last.issued_date and allows(self.order.standing, step_of(last.kind)) else None

    @property
    def final(self) -> Invoice | None:
        return next(iter(having(self.invoices, Purpose.FINAL)), None)

    @property
    def is_reserve(self) -> bool:
        return bool(self.basis and self.basis.is_reserve)

    @property
    def expected_subsidy(self) -> Decimal:
        return self.basis.costs.subsidy if self.basis else ZERO

    @property
    def payable(self) -> Decimal | None:
        """In all. A subsidy counts only once it has been granted."""
        return self.basis.costs.cost.gross - self.order.subsidy_granted if self.basis else None

    @property
    def open_amount(self) -> Decimal:
        return sum((one.open for one in self.invoices), ZERO)

    @property
    def contribution(self) -> Decimal:
        return total(self.basis.costs.contribution).gross if self.basis else ZERO

    @cached_property
    def reserve(self) -> Reserve | None:
        quote, built = self.quote, self.measurement and self.measurement.completed_date
        if self.order.standing not in IN_RESERVE or not (quote and built and (terms := quote.sheet.reserve_terms)):
            return None
        extensions = having(self.invoices, Purpose.EXTENSION)
        paid = frozenset(one.extension for one in extensions if not one.open)
        return Reserve(built=built, years=terms.years, most_extensions=terms.max_extensions, paid=paid)

    def may_withdraw(self, today: date) -> bool:
        """The right ends early with work that the consumer asked for and that is complete (BGB § 356)."""
        last_day = None if self.order.starts_early and self.measurement else self.order.withdrawal_date
        return bool(last_day and today <= last_day) and allows(self.order.standing, Step.CANCEL)

    @property
    def finishing_step(self) -> Step:
        if not self.order.builds_connection:
            return Step.COMPLETE
        return Step.RESERVE if self.is_reserve else Step.COMMISSION

    @property
    def payment_missing(self) -> Message | None:
        """What has to be paid before commissioning, and has not been."""
        if self.order.standing is not State.BUILT or not self.quote:
            return None
        rule = self.quote.sheet.connection_terms.paid_before_commissioning
        if rule is PaidFirst.NOTHING:
            return None
        contribution = having(self.invoices, Purpose.CONTRIBUTION)
        if rule is PaidFirst.EVERYTHING and not self.final:
            return Message("The final bill must be paid first, and has not been issued yet.")
        if self.contribution and not (contribution or self.final):
            return Message("The network contribution must be paid first, and has not been billed yet.")
        first = contribution + (having(self.invoices, Purpose.ADVANCE) if rule is PaidFirst.ADVANCES else [])
        if rule is PaidFirst.EVERYTHING:
            missing, numbers = self.open_amount, [one.number for one in self.invoices if one.open]
        elif self.final:
            # It has replaced the unpaid bills, and what is paid on it goes to their part first.
            required = sum((one.gross for one in first), ZERO if contribution else self.contribution)
            paid = sum((one.received for one in [*first, self.final]), ZERO)
            missing, numbers = min(required - paid, self.open_amount), [self.final.number]
        else:
            missing, numbers = sum((one.open for one in first), ZERO), [one.number for one in first if one.open]
        if missing <= 0:
            return None
        return Message("%(amount)s € must be paid first, on bill %(number)s.", amount=missing, number=numbers)


def step_of(kind: str) -> Step:
    return Step.QUOTE if kind == Costing.Kind.QUOTE else Step.MEASURE


def dossier_of(order: Order) -> Dossier:
    return Dossier(order, list(order.costings.all()), invoices_of(order))


def follow_up_kinds(order: Order) -> list[Order.Kind]:
    if order.standing in IN_RESERVE:
        return [Order.Kind.CONVERSION, Order.Kind.DECOMMISSIONING]
    return [Order.Kind.CHANGE, Order.Kind.DECOMMISSIONING] if order.standing is State.IN_SERVICE else []


def attachments_of(order: Order) -> QuerySet[Attachment]:
    return order.attachments.select_related("document").defer("document__content")
