"""Quotes and measured work: drafting them, having them approved, and issuing them."""

from collections import Counter
from datetime import date

from django.db.models import Max

from billing.models import Letter
from connections.calculation.costs import Credit, Job, checked, deviation, is_reserve, price_job, usual_scope
from connections.calculation.reserve import credit_for
from connections.calculation.states import Step
from connections.models import ConnectionSettings, Costing, Order
from connections.queries.orders import Dossier, dossier_of, step_of
from connections.queries.quotes import prices_for, quote_context
from connections.services.orders import check_convertible, portal_url, withdrawal_context
from connections.services.steps import open_for, take, tell_applicant, write
from contracts.models import Customer
from contracts.services.customers import grant_access, save_customer
from core.messages import Message, Refusal
from core.models import State, User
from core.money import ZERO
from core.queries import vat_table
from core.roles import OFFICE, Role, has_role, service
from core.schema import MAX_MAGNITUDE
from core.services import approval
from core.values import replace, to_document


@service(Role.OPERATOR)
def draft_quote(
    order: Order,
    job: Job,
    *,
    valid_to: date,
    included: str | None = None,
    excluded: str | None = None,
    note: str = "",
    today: date,
    by: User | None,
) -> Costing:
    """At today's prices. Without texts of its own, it takes those of the sheet."""
    dossier = open_for(Step.QUOTE, order)
    order, vat = dossier.order, vat_table()
    version, sheet = prices_for(order, today=today)
    _check_expiry(valid_to, today=today)
    if order.builds_connection and job.capacity_kw == 0:
        raise Refusal("The capacity must be above zero.")
    job = replace(checked(job, sheet), credit=_credit(order, today=today))
    if is_reserve(sheet, job.options) and order.kind == Order.Kind.CONVERSION:
        raise Refusal("A conversion makes a full connection, not another reserve connection.")
    usual = usual_scope(sheet, job.options)
    costing = _draft(dossier, Costing.Kind.QUOTE)
    costing.sheet_version, costing.priced_date, costing.valid_to, costing.note = version, today, valid_to, note
    costing.included = usual[0] if included is None else included
    costing.excluded = usual[1] if excluded is None else excluded
    costing.costs_document = to_document(price_job(job, sheet, day=today, vat=vat))
    costing.deviation = deviation(job, sheet, day=today, vat=vat)
    return _save(costing, job, by=by)


@service(Role.OPERATOR)
def draft_measurement(order: Order, job: Job, *, completed: date, today: date, by: User | None) -> Costing:
    """At the quote's prices, and with the VAT of the day on which the work was completed."""
    dossier = open_for(Step.MEASURE, order)
    order, quote, vat = dossier.order, dossier.quote, vat_table()
    assert quote
    assert order.accepted_date
    _check_not_billed(dossier)
    if not order.accepted_date <= completed <= today:
        raise Refusal("Give a day from %(start)s, when the quote was accepted, up to today.", start=order.accepted_date)
    job = replace(checked(job, quote.sheet), credit=quote.job.credit)
    if is_reserve(quote.sheet, job.options) != quote.is_reserve or bool(job.at_cost) != bool(quote.job.at_cost):
        raise Refusal("The measured work must be of the kind that was quoted, and be priced in the same way.")
    if job.at_cost and quote.job.at_cost and job.at_cost.surcharge_percent != quote.job.at_cost.surcharge_percent:
        raise Refusal("The surcharge was agreed at %(percent)s %%.", percent=quote.job.at_cost.surcharge_percent)
    costing = _draft(dossier, Costing.Kind.MEASUREMENT)
    costing.sheet_version, costing.priced_date = quote.sheet_version, quote.priced_date
    costing.completed_date, costing.deviation = completed, ZERO
    costs = price_job(job, quote.sheet, day=quote.priced_date, vat=vat, completed=completed)
    costing.costs_document = to_document(costs)
    if Counter(job.agreed) != Counter(quote.job.agreed):
        # The quote's own lines count too, or a large rebate could be given in two halves.
        both = tuple((Counter(job.agreed) | Counter(quote.job.agreed)).elements())
        costing.deviation = deviation(replace(job, agreed=both), quote.sheet, day=quote.priced_date, vat=vat)
    return _save(costing, job, by=by)


def needs_approval(costing: Costing) -> bool:
    return not costing.is_approved and costing.deviation > ConnectionSettings.current().approval_limit


@service(Role.OPERATOR)
def submit_costing(costing: Costing, *, by: User | None) -> None:
    approval.mark_submitted(approval.open_draft(_pending(costing)[1]), by=by)


@service(Role.OPERATOR)
def discard_costing(costing: Costing, *, by: User | None) -> None:
    approval.open_draft(_pending(costing)[1]).delete()


@service(*OFFICE)
def approve_costing(costing: Costing, *, decision: approval.Decision, by: User) -> None:
    approval.mark_approved(approval.open_submitted(costing, decision=decision, by=by), decision=decision, by=by)


@service(Role.OPERATOR)
def issue_costing(costing: Costing, *, revision: int, today: date, by: User | None) -> Costing:
    """Sends a quote, or makes the measured work the basis of the final bill. `revision` is the one that was seen."""
    dossier, costing = _pending(costing)
    order = dossier.order
    if revision != costing.revision:
        raise Refusal("This has changed since you opened it. Look at it again.")
    if needs_approval(costing) or costing.state in (State.SUBMITTED, State.RETURNED):
        raise Refusal(
            "This departs from the price sheet by %(amount)s € net, and management has not approved it.",
            amount=costing.deviation,
        )
    if costing.kind == Costing.Kind.QUOTE:
        _send_quote(order, costing, today=today, by=by)
    else:
        _check_not_billed(dossier)
        if order.subsidy_granted > costing.costs.subsidy:
            raise Refusal("The subsidy that was granted is more than this work gets. Record the lower one first.")
        order.capacity_kw, order.options = costing.job.capacity_kw, order.options | costing.job.options
    costing.issued_date = today
    costing.save()
    take(step_of(costing.kind), order, today=today)
    return costing


def _pending(costing: Costing) -> tuple[Dossier, Costing]:
    dossier = open_for(step_of(costing.kind), costing.order)
    if dossier.pending != costing:
        raise Refusal("This has already been issued, or a newer version has taken its place.")
    assert dossier.pending
    return dossier, dossier.pending


def _draft(dossier: Dossier, kind: Costing.Kind) -> Costing:
    """The open draft, or the next version."""
    if dossier.pending and not dossier.pending.is_approved:
        return approval.open_draft(dossier.pending)
    last = dossier.order.costings.filter(kind=kind).aggregate(last=Max("version"))["last"] or 0
    return Costing(order=dossier.order, kind=kind, version=last + 1)


def _save(costing: Costing, job: Job, *, by: User | None) -> Costing:
    costing.job_document, costing.state = to_document(job), State.DRAFT
    if max(costing.costs.cost.gross, costing.deviation) >= MAX_MAGNITUDE:
        raise Refusal("This number is too large.")
    approval.note_edit(costing, by=by)
    costing.save()
    return costing


def _check_expiry(valid_to: date, *, today: date) -> None:
    if valid_to < today:
        raise Refusal("The quote would hold only until %(day)s, which has passed.", day=valid_to)


def _check_not_billed(dossier: Dossier) -> None:
    if dossier.final:
        raise Refusal("The work has been billed with bill %(number)s. Cancel that first.", number=dossier.final.number)


def _credit(order: Order, *, today: date) -> Credit | None:
    if order.kind != Order.Kind.CONVERSION:
        return None
    assert order.parent
    reserve = dossier_of(order.parent)
    check_convertible(reserve, today=today)
    return reserve_credit(reserve)


def reserve_credit(reserve: Dossier) -> Credit:
    """Only for a reserve that is paid in full. Otherwise its open rest would be owed twice."""
    final, built = reserve.final, reserve.measurement
    if not (final and built) or any(one.open for one in reserve.invoices if not one.extension):
        raise Refusal(
            "The reserve connection of order %(number)s must be billed and paid before it is credited.",
            number=reserve.order.number,
        )
    costs = built.costs
    return credit_for(
        built.sheet, bill_number=final.number, contribution=costs.contribution, connection=costs.connection
    )


def _send_quote(order: Order, quote: Costing, *, today: date, by: User | None) -> None:
    assert quote.valid_to
    _check_expiry(quote.valid_to, today=today)
    version, sheet = prices_for(order, today=today)
    if version != quote.sheet_version or price_job(quote.job, sheet, day=today, vat=vat_table()) != quote.costs:
        raise Refusal("The prices have changed since this quote was drafted. Edit it and save it again.")
    customer = order.customer = order.customer or _new_customer(order, by=by)
    context = {
        "number": quote.number,
        "is_revision": order.costings.filter(kind=Costing.Kind.QUOTE, issued_date__isnull=False).exists(),
        "valid_to": quote.valid_to,
        "accept_url": portal_url(order),
        **quote_context(quote),
        **(withdrawal_context(order) if customer.kind == Customer.Kind.CONSUMER else {}),
    }
    title = Message("Quote %(number)s", number=quote.number)
    quote.letter = write(
        order, title, today=today, kind=Letter.Kind.QUOTE, template="connections/quote_pdf.html", context=context
    )
    text = Message("You can read our quote and accept it here, until %(day)s:", day=quote.valid_to)
    tell_applicant(order, Message("Your quote is ready"), text)


def _new_customer(order: Order, *, by: User | None) -> Customer:
    """Always a new one. Only an operator links an order to a customer who is already there."""
    login = order.applicant if order.applicant and has_role(order.applicant, Role.CUSTOMER) else None
    customer = Customer(
        kind=order.customer_kind,
        delivery=Customer.Delivery.PORTAL if login and order.email else Customer.Delivery.POST,
        **{name: getattr(order, name) for name in ("name", "street", "postcode", "town", "email", "phone")},
    )
    save_customer(customer, by=by)
    if login:
        grant_access(customer, user=login, by=by)
    return customer
