"""Fees and free-text invoices: on a contract's next heat bill, or on a bill of their own."""

from collections.abc import Mapping, Sequence
from datetime import date

from billing.calculation.charges import TypedLine, free_lines
from billing.calculation.statement import Inputs, Statement
from billing.drafts import Draft
from billing.models import Bill, Charge
from billing.queries.charges import FeeList, stranded_charges
from billing.services.issuing import issue_bills
from billing.services.ledger import lock_accounts
from billing.services.payments import check_own, checked_reason
from contracts.models import Contract, Customer
from core.messages import Refusal
from core.models import User
from core.periods import Period
from core.queries import vat_table
from core.roles import Role, service
from core.schema import MAX_MAGNITUDE
from core.values import to_document
from tariffs.pricing.lines import Line, total

MAX_LINES = 50


@service(Role.OPERATOR)
def charge_fee(
    contract: Contract,
    *,
    purpose: str,
    day: date,
    figures: Mapping[str, str] | None = None,
    on_its_own: bool = False,
    today: date,
    by: User | None,
) -> Charge | None:
    """None if the sheet has no such fee, or it comes to nothing.

    `purpose` is a `Purpose`, or the key of any `Fee`. `figures` are the sheet's options, such as hours or a cost.
    """
    listed = FeeList(contract, day)
    fee = listed.fees.get(purpose)
    priced = listed.price(fee, figures or {}) if fee else None
    if priced is None or not priced.gross:
        return None
    charge = Charge(customer=contract.customer, concerns=contract, kind=Charge.Kind.FEE, date=day)
    return add_charge(charge, priced.lines, on_its_own=on_its_own, today=today, by=by)


@service(Role.OPERATOR)
def charge_free_text(
    customer: Customer,
    *,
    lines: Sequence[TypedLine],
    day: date,
    contract: Contract | None = None,
    on_its_own: bool = True,
    note: str = "",
    today: date,
    by: User | None,
) -> Charge:
    if len(lines) > MAX_LINES:
        raise Refusal("An invoice can have up to %(limit)s lines.", limit=MAX_LINES)
    if note.strip() and not on_its_own:
        raise Refusal("A covering text is only printed on a bill of its own.")
    priced = total(free_lines(lines, day=day, vat=vat_table()))
    if not priced.gross:
        raise Refusal("Enter at least one line with a price.")
    charge = Charge(customer=customer, concerns=contract, kind=Charge.Kind.FREE_TEXT, date=day)
    return add_charge(charge, priced.lines, on_its_own=on_its_own, note=note, today=today, by=by)


@service(Role.OPERATOR)
def bill_charges(charges: Sequence[Charge], *, note: str = "", today: date, by: User | None) -> Bill:
    """Waiting charges of one customer, on one bill of their own."""
    if len({charge.customer_id for charge in charges}) != 1:
        raise Refusal("One bill takes the charges of one customer.")
    return _issue([_waiting(charge) for charge in dict.fromkeys(charges)], note=note, today=today, by=by)


@service(Role.OPERATOR)
def defer_charge(charge: Charge, *, by: User | None) -> Charge:
    """To the next heat bill of its contract, after its own bill was cancelled."""
    charge = _waiting(charge)
    charge.contract = charge.concerns
    charge.save()
    if stranded_charges().filter(pk=charge.pk).exists():
        raise Refusal("No further heat bill will come for this charge. Bill it on its own, or withdraw it.")
    return charge


@service(Role.OPERATOR)
def withdraw_charge(charge: Charge, *, reason: str, by: User | None) -> Charge:
    charge = _waiting(charge)
    charge.contract, charge.withdrawal = None, checked_reason(reason)
    charge.save()
    return charge


def add_charge(
    charge: Charge, lines: Sequence[Line], *, on_its_own: bool, note: str = "", today: date, by: User | None
) -> Charge:
    """For services, which have checked the role and opened the transaction."""
    check_way(charge.customer, charge.concerns, on_its_own=on_its_own)
    priced = total(lines)
    if abs(priced.gross) >= MAX_MAGNITUDE:
        raise Refusal("This number is too large.")
    lock_accounts([charge.customer_id])
    charge.contract, charge.entered_date = None if on_its_own else charge.concerns, today
    charge.lines_document, charge.gross = to_document(priced.lines), priced.gross
    charge.save()
    if on_its_own:
        charge.bill = _issue([charge], note=note, today=today, by=by)
    return charge


def check_way(customer: Customer, contract: Contract | None, *, on_its_own: bool) -> None:
    customer.require_unpurged()
    check_own(customer, contract)
    if contract is None and not on_its_own:
        raise Refusal("Choose the contract whose next heat bill is to take this, or a bill of its own.")


def _waiting(charge: Charge) -> Charge:
    """A billing run holds the same lock while it takes a charge."""
    lock_accounts([charge.customer_id])
    fresh = Charge.objects.get(pk=charge.pk)
    if fresh.bill:
        raise Refusal("Bill %(number)s has already taken this charge.", number=fresh.bill.number)
    if fresh.withdrawal:
        raise Refusal("This charge has been withdrawn.")
    return fresh


def _issue(charges: Sequence[Charge], *, note: str, today: date, by: User | None) -> Bill:
    priced, days = total([line for charge in charges for line in charge.lines]), [charge.date for charge in charges]
    contracts, ids = {charge.concerns for charge in charges}, [charge.pk for charge in charges]
    # If this bill is cancelled, no heat bill takes them unasked.
    Charge.objects.filter(pk__in=ids).update(contract=None)
    draft = Draft(
        kind=Bill.Kind.FEES if all(charge.kind == Charge.Kind.FEE for charge in charges) else Bill.Kind.FREE_TEXT,
        customer=charges[0].customer,
        contract=contracts.pop() if len(contracts) == 1 else None,
        period=Period(min(days), max(days)),
        statement=Statement(lines=priced.lines, vat_sums=priced.vat_sums, note=note.strip()),
        inputs=Inputs(given_lines=priced.lines),
        charge_ids=ids,
    )
    return issue_bills([draft], today=today, by=by)[0]
