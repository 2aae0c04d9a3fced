"""Goodwill credits. They lower a price, so beyond a limit they need management's approval."""

from datetime import date
from decimal import Decimal

from billing.calculation.charges import credit_line
from billing.models import BillingSettings, Charge, Goodwill
from billing.queries.charges import goodwill_granted
from billing.services.charges import add_charge, check_way
from billing.services.ledger import lock_accounts
from billing.services.payments import check_amount
from contracts.models import Customer
from core.models import User
from core.money import ZERO
from core.queries import vat_table
from core.roles import OFFICE, Role, service
from core.services import approval
from core.services.records import save_valid, validate
from core.vat import VatClass
from tariffs.pricing.lines import Line


def goodwill_left(customer: Customer, *, today: date) -> Decimal:
    """What an operator may still grant alone. Credits count together, so that splitting one gains nothing."""
    return max(BillingSettings.current().goodwill_limit - goodwill_granted(customer, today=today), ZERO)


@service(Role.OPERATOR)
def grant_goodwill(goodwill: Goodwill, *, today: date, by: User | None) -> Charge | Goodwill:
    """Takes an unsaved one. Returns its charge, or beyond the limit the request, submitted for approval."""
    lock_accounts([goodwill.customer_id])
    _check(goodwill)
    if goodwill.amount <= goodwill_left(goodwill.customer, today=today):
        return _credit(goodwill, today=today, by=by)
    return submit_goodwill(save_goodwill(goodwill, by=by), by=by)


@service(Role.OPERATOR)
def save_goodwill(goodwill: Goodwill, *, by: User | None) -> Goodwill:
    if goodwill.pk:
        approval.open_draft(goodwill, revision=goodwill.revision)
    _check(goodwill)
    approval.note_edit(goodwill, by=by)
    return save_valid(goodwill)


@service(Role.OPERATOR)
def submit_goodwill(goodwill: Goodwill, *, by: User | None) -> Goodwill:
    draft = approval.open_draft(goodwill)
    approval.mark_submitted(draft, by=by)
    return draft


@service(*OFFICE)
def approve_goodwill(goodwill: Goodwill, *, decision: approval.Decision, today: date, by: User) -> Goodwill:
    submitted = approval.open_submitted(goodwill, decision=decision, by=by)
    submitted.charge = _credit(submitted, today=today, by=by)
    approval.mark_approved(submitted, decision=decision, by=by)
    return submitted


def line_of(goodwill: Goodwill) -> Line:
    vat_class = VatClass(goodwill.vat_class)
    return credit_line(goodwill.label, goodwill.amount, vat_class, day=goodwill.date, vat=vat_table())


def _check(goodwill: Goodwill) -> None:
    check_amount(goodwill.amount)
    goodwill.label, goodwill.reason = goodwill.label.strip(), goodwill.reason.strip()
    validate(goodwill)
    check_way(goodwill.customer, goodwill.contract, on_its_own=goodwill.on_its_own)
    line_of(goodwill)


def _credit(goodwill: Goodwill, *, today: date, by: User | None) -> Charge:
    charge = Charge(
        customer=goodwill.customer,
        concerns=goodwill.contract,
        kind=Charge.Kind.GOODWILL,
        date=goodwill.date,
        reason=goodwill.reason,
    )
    return add_charge(charge, [line_of(goodwill)], on_its_own=goodwill.on_its_own, today=today, by=by)
