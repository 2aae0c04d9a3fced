"""Recording, suspending and ending mandates. Each step holds the customer's lock, as a collection does."""

from datetime import date
from itertools import count

from contracts.models import Mandate
from contracts.queries.mandates import creditor_id
from contracts.services.telling import tell_customer
from core import iban
from core.i18n import in_german
from core.messages import Message, Refusal
from core.models import User
from core.queries import the_utility
from core.roles import Role, service
from core.services.documents import Upload, store_upload
from core.services.records import locked, save_valid


@service(Role.OPERATOR)
def record_mandate(mandate: Mandate, *, scan: Upload | None = None, today: date, by: User | None) -> Mandate:
    """It ends the one that it takes the place of. A missing holder or address is the customer's.

    The customer hears of one that an operator records. The portal's service tells of its own.
    """
    customer = locked(mandate.customer)
    if mandate.contract and mandate.contract.customer_id != customer.pk:
        raise Refusal("Contract %(number)s belongs to another customer.", number=mandate.contract.number)
    customer.require_unpurged()
    _check_days(mandate, today=today)
    mandate.creditor_id, mandate.creditor_name = creditor_id(), the_utility().name
    mandate.iban, mandate.bic = iban.compact(mandate.iban), iban.compact(mandate.bic)
    mandate.holder = mandate.holder.strip() or customer.name
    if not (mandate.street or mandate.postcode or mandate.town):
        mandate.street, mandate.postcode = customer.street, customer.postcode
        mandate.town, mandate.country = customer.town, customer.country
    mandate.reference = mandate.reference.strip() or _free_reference(customer.number)
    mandate.scan = store_upload(scan) if scan else None
    reason = in_german(Message("Replaced by mandate %(reference)s", reference=mandate.reference))
    replaced = customer.mandates.filter(contract=mandate.contract).exclude(state=Mandate.State.ENDED)
    if replaced.filter(iban=mandate.iban, signed_date=mandate.signed_date, state=Mandate.State.ACTIVE).exists():
        raise Refusal("This mandate has already been recorded.")
    replaced.update(state=Mandate.State.ENDED, state_date=today, state_reason=reason)
    save_valid(mandate)
    if by:
        tell_customer(customer, "mail/mandate_given.txt", mandate=mandate)
    return mandate


@service(Role.OPERATOR)
def attach_scan(mandate: Mandate, *, scan: Upload, by: User | None) -> Mandate:
    mandate = locked(mandate)
    mandate.customer.require_unpurged()
    mandate.scan = store_upload(scan)
    return save_valid(mandate)


@service(Role.OPERATOR)
def suspend_mandate(mandate: Mandate, *, reason: str, today: date, by: User | None) -> Mandate:
    return _change(mandate, Mandate.State.SUSPENDED, reason=reason, today=today)


@service(Role.OPERATOR)
def resume_mandate(mandate: Mandate, *, reason: str, today: date, by: User | None) -> Mandate:
    mandate = _change(mandate, Mandate.State.ACTIVE, reason=reason, today=today)
    _check_not_lapsed(mandate, today=today)
    return mandate


@service(Role.OPERATOR)
def end_mandate(mandate: Mandate, *, reason: str, today: date, by: User | None) -> Mandate:
    return _change(mandate, Mandate.State.ENDED, reason=reason, today=today)


def _change(mandate: Mandate, state: Mandate.State, *, reason: str, today: date) -> Mandate:
    locked(mandate.customer)
    mandate = locked(mandate)
    if mandate.state == Mandate.State.ENDED:
        raise Refusal("This mandate has ended. The customer must sign a new one.")
    if mandate.state == state:
        raise Refusal("This has changed since you opened it. Look at it again.")
    if not reason.strip():
        raise Refusal("Give a reason.")
    mandate.state, mandate.state_date, mandate.state_reason = state, today, reason.strip()
    return save_valid(mandate)


def _check_days(mandate: Mandate, *, today: date) -> None:
    if mandate.signed_date > today:
        raise Refusal("The day of the signature cannot be in the future.")
    if mandate.earlier_use_date and not mandate.signed_date <= mandate.earlier_use_date <= today:
        raise Refusal("The last debit must lie between the signature and today.")
    _check_not_lapsed(mandate, today=today)


def _check_not_lapsed(mandate: Mandate, *, today: date) -> None:
    if mandate.last_day < today:
        raise Refusal(
            "This mandate lapsed after %(day)s, as it was not used for 36 months. The customer must sign a new one.",
            day=mandate.last_day,
        )


def _free_reference(customer_number: str) -> str:
    stem = f"M-{customer_number.replace('/', '-')}-".upper()
    taken = Mandate.objects.filter(reference__istartswith=stem).values_list("reference", flat=True)
    known = {reference.upper() for reference in taken}
    return next(f"{stem}{serial}" for serial in count(1) if f"{stem}{serial}" not in known)
