"""The operator's answer to a customer's request. Accepting carries it out in the same transaction."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from billing.queries.plans import newest_plans
from billing.services.charges import charge_fee
from billing.services.consumption import lock_for_billing
from billing.services.issuing import payment_terms
from billing.services.plans import set_plan
from contracts.models import Contract, Reading, Rhythm
from contracts.queries.access import customers_of
from contracts.services.readings import confirm_reading, reject_reading
from contracts.services.requests import change_billing_mode, change_capacity
from core.i18n import in_german
from core.messages import Message, Refusal, to_json
from core.models import User
from core.queries import the_utility
from core.roles import Role, service
from core.services.mail import compose_mail, queue_mails
from core.services.records import locked, save_valid
from portal.customer.wishes import PURPOSES, Kind, wish_of
from portal.models import CustomerRequest, SelfServiceSettings
from portal.services.contract_fees import bill_up_to
from portal.services.moves import record_move

State = CustomerRequest.State


@service(Role.OPERATOR)
def accept_request(
    request: CustomerRequest,
    *,
    answer: str = "",
    charges_fee: bool = False,
    figures: Mapping[str, str] | None = None,
    today: date,
    by: User,
    **choices: Any,
) -> CustomerRequest:
    """`figures` are those that the fee depends on, and `choices` go to the service that carries the request out."""
    request = _waiting(request)
    if request.kind in (Kind.BILL_QUERY, Kind.METER_TEST):
        _require(answer)
    charge = None
    if charges_fee and request.contract and request.kind in PURPOSES:
        # At the prices of the day on which the customer saw them.
        purpose = PURPOSES[request.kind]
        charge = charge_fee(request.contract, purpose=purpose, day=request.date, figures=figures, today=today, by=by)
    outcome = _carry_out(request, choices, today=today, by=by)
    if charge:
        fee = Message("The fee is %(amount)s €, and is charged with your heat bill.", amount=charge.gross)
        outcome = Message("%(first)s %(second)s", first=outcome, second=fee) if outcome else fee
    return _close(request, State.ACCEPTED, outcome=outcome, answer=answer, today=today, by=by)


@service(Role.OPERATOR)
def decline_request(request: CustomerRequest, *, answer: str, today: date, by: User) -> CustomerRequest:
    request = _waiting(request)
    _require(answer)
    if request.reading and request.reading.state != Reading.State.REJECTED:
        reject_reading(request.reading, by=by)
    return _close(request, State.DECLINED, outcome=None, answer=answer, today=today, by=by)


@service(Role.OPERATOR)
def send_interim_answer(request: CustomerRequest, *, answer: str, by: User) -> CustomerRequest:
    """The request goes on waiting."""
    request = _waiting(request)
    _require(answer)
    request.answer = answer.strip()
    request.save()
    _mail(request)
    return request


@service(Role.OPERATOR)
def set_instalment(contract: Contract, *, amount: Decimal, today: date, by: User | None) -> Message:
    """From the first day for which its notice arrives in time."""
    current = newest_plans([contract.pk]).get(contract.pk)
    per_year = current.plan.schedule.per_year if current else contract.instalments
    valid_from = payment_terms().due_date(today)
    row = set_plan(contract, valid_from=valid_from, per_year=per_year, amount=amount, today=today, by=by)
    return Message(
        "Your instalment is %(amount)s €, for the first time on %(day)s.",
        amount=row.amount,
        day=row.plan.schedule.first_year[0],
    )


@service(Role.ADMINISTRATOR)
def save_self_service_settings(settings: SelfServiceSettings, *, by: User | None) -> SelfServiceSettings:
    return save_valid(settings)


def _carry_out(request: CustomerRequest, choices: dict[str, Any], *, today: date, by: User) -> Message | None:
    wish, contract = wish_of(request), request.contract
    if request.reading:
        confirm_reading(request.reading, **choices, by=by)
        return Message("We have checked your reading and saved it.")
    if contract is None:
        return None
    if wish.amount:
        return set_instalment(contract, amount=wish.amount, today=today, by=by)
    if wish.capacity_kw:
        proof = Message("Sent through the portal: %(name)s", name=request.attachment) if request.attachment else None
        terms = change_capacity(
            contract,
            capacity_kw=wish.capacity_kw,
            requested_date=request.date,
            proof=in_german(proof) if proof else "",
            **choices,
            today=today,
            by=by,
        )
        return Message("From %(day)s, the capacity is %(kw)s kW.", day=terms.valid_from, kw=terms.capacity_kw)
    if request.kind == Kind.MODE:
        rhythm = Rhythm(wish.rhythm) if wish.rhythm else None
        day = change_billing_mode(
            contract, requested_date=request.date, options=wish.options, rhythm=rhythm, today=today, by=by
        )
        return Message("From %(day)s, we bill you as you have asked.", day=day)
    if request.kind == Kind.MOVE:
        record_move(contract, **choices, today=today, by=by)
        return Message("Your supply ends on %(day)s. The final bill follows.", day=choices["last_day"])
    if wish.last_day:
        may_estimate = choices.get("may_estimate", False)
        bills = bill_up_to(
            contract, last_day=wish.last_day, may_estimate=may_estimate, charges_fee=False, today=today, by=by
        )
        return Message("We have issued bill %(number)s.", number=[bill.number for bill in bills])
    return None


def _waiting(request: CustomerRequest) -> CustomerRequest:
    if request.contract_id:
        lock_for_billing([request.contract_id])
    request = locked(request)
    if not request.is_waiting:
        raise Refusal("This request is no longer waiting.")
    return request


def _require(answer: str) -> None:
    if not answer.strip():
        raise Refusal("Write the customer an answer.")


def _close(
    request: CustomerRequest, state: str, *, outcome: Message | None, answer: str, today: date, by: User
) -> CustomerRequest:
    request.state, request.answer, request.decided_date, request.decided_by = state, answer.strip(), today, by
    request.outcome_document = to_json(outcome) if outcome else None
    request.save()
    _mail(request)
    return request


def _mail(request: CustomerRequest) -> None:
    """To whoever asked, unless they have lost their access since."""
    login = request.made_by
    if customers_of(login).filter(pk=request.customer_id).exists():
        context = {"user": login, "request": request, "utility": the_utility()}
        mail = compose_mail(to=login.email, template="mail/answer.txt", context=context, language=login.language)
        queue_mails([mail])
