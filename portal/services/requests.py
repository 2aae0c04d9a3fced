"""What a customer sends through the portal about a contract or a bill."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied

from billing.models import Bill
from billing.services.consumption import lock_for_billing
from billing.services.payments import check_amount
from contracts.metering.plausibility import Cause
from contracts.models import Contract, Meter, Reading, Rhythm
from contracts.rules.requests import billing_mode_day, earliest_capacity_day
from contracts.services.contracts import check_day_of
from contracts.services.readings import add_reading, lock_meters, reject_reading
from core.messages import Message, Refusal, to_json
from core.models import User
from core.periods import add_months
from core.roles import Role, acting_as, service
from core.services.documents import Upload, store_upload
from core.services.records import locked
from core.values import to_document
from portal.customer.outlooks import standings_of
from portal.customer.queries import first_unbilled_day, meters_of, readings_of
from portal.customer.wishes import Kind, Wish, cost_of
from portal.models import CustomerRequest
from portal.services.inbox import set_instalment
from portal.services.on_behalf import require_access

State = CustomerRequest.State
MONTHS_AHEAD = 12
"""So long before it, a move can be reported."""


@service(Role.CUSTOMER)
def send_reading(
    contract: Contract, meter: Meter, *, day: date, value: Decimal, photo: Upload | None = None, today: date, by: User
) -> CustomerRequest:
    """A plausible one holds at once. A doubtful one waits in the inbox."""
    contract = _own(contract, by=by)
    if not meters_of(contract, since=contract.start_date).filter(pk=meter.pk).exists():
        raise PermissionDenied
    _check_unbilled(contract, day)
    with acting_as(by):
        reading = add_reading(meter, day=day, value=value, source=Reading.Source.CUSTOMER, today=today, by=None)
    Reading.objects.filter(pk=reading.pk, source=Reading.Source.CUSTOMER, entered_by=None).update(entered_by=by)
    standing = reading.requests.filter(contract=contract, state__in=[State.WAITING, State.ACCEPTED]).first()
    if standing and not photo:
        return standing
    request = standing or _new(Kind.READING, contract, reading=reading, today=today, by=by)
    request.attachment = store_upload(photo) if photo else None
    if reading.state == Reading.State.ACCEPTED:
        return _settled(request, _use_since_last(contract, reading), today=today)
    request.outcome_document = to_json(_doubt(contract, reading))
    request.save()
    return request


@service(Role.CUSTOMER)
def change_instalment(contract: Contract, *, amount: Decimal, text: str = "", today: date, by: User) -> CustomerRequest:
    """Within the limits at once, and beyond them with the operator's consent."""
    contract = _own(contract, by=by)
    (standing,) = standings_of([contract], today=today)
    if not standing.plan or not standing.may_change_instalment:
        raise Refusal("This contract has no instalment that could be changed.")
    check_amount(amount)
    if amount == standing.plan.amount:
        raise Refusal("That is your instalment already.")
    request = _new(Kind.INSTALMENT, contract, Wish(amount=amount), text=text, today=today, by=by)
    if (limits := standing.limits) and amount in limits:
        with acting_as(by):
            return _settled(request, set_instalment(contract, amount=amount, today=today, by=None), today=today)
    if not text.strip():
        raise Refusal("We need to look at this amount first. Please tell us briefly why it suits you.")
    return _saved(request)


@service(Role.CUSTOMER)
def report_move(
    contract: Contract,
    *,
    wish: Wish,
    readings: Mapping[Meter, Decimal] | None = None,
    text: str = "",
    today: date,
    by: User,
) -> CustomerRequest:
    contract = _own(contract, by=by)
    assert wish.last_day
    if contract.supply_point.contracts.filter(start_date__gt=contract.start_date).exists():
        raise Refusal("We have already recorded your move.")
    if wish.last_day > add_months(today, MONTHS_AHEAD):
        raise Refusal("Please report a move no more than a year ahead.")
    request = _new(Kind.MOVE, contract, wish, text=text, today=today, by=by)
    _close_day(contract, wish.last_day, readings or {}, today=today, by=by)
    return _saved(request)


@service(Role.CUSTOMER)
def ask_for_extra_bill(
    contract: Contract,
    *,
    last_day: date,
    readings: Mapping[Meter, Decimal] | None = None,
    fee: Decimal | None,
    text: str = "",
    today: date,
    by: User,
) -> CustomerRequest:
    contract = _own(contract, by=by)
    if last_day > today:
        raise Refusal("%(day)s is in the future.", day=last_day)
    request = _new(Kind.EXTRA_BILL, contract, Wish(last_day=last_day), text=text, today=today, by=by)
    _close_day(contract, last_day, readings or {}, today=today, by=by)
    return _saved(_with_fee(request, contract, seen=fee))


@service(Role.CUSTOMER)
def ask_for_capacity(
    contract: Contract,
    *,
    capacity_kw: Decimal,
    proof: Upload | None = None,
    fee: Decimal | None,
    text: str = "",
    today: date,
    by: User,
) -> CustomerRequest:
    contract, day = _own(contract, by=by), earliest_capacity_day(today)
    check_day_of(contract, day)
    current = contract.terms.filter(valid_from__lte=day).latest("valid_from").capacity_kw
    if capacity_kw <= 0:
        raise Refusal("The capacity must be above zero.")
    if capacity_kw == current:
        raise Refusal("The capacity on %(day)s is %(kw)s kW already.", day=day, kw=current)
    request = _new(Kind.CAPACITY, contract, Wish(capacity_kw=capacity_kw), text=text, today=today, by=by)
    request.attachment = store_upload(proof) if proof else None
    return _saved(_with_fee(request, contract, seen=fee))


@service(Role.CUSTOMER)
def ask_for_mode(
    contract: Contract, *, rhythm: Rhythm, options: Mapping[str, str], text: str = "", today: date, by: User
) -> CustomerRequest:
    contract, day = _own(contract, by=by), billing_mode_day(today)
    check_day_of(contract, day)
    current = contract.terms.filter(valid_from__lte=day).latest("valid_from").options
    changes = {key: value for key, value in options.items() if current.get(key) != value}
    wish = Wish(rhythm=None if rhythm == contract.rhythm_on(day) else int(rhythm), options=changes)
    if wish == Wish():
        raise Refusal("That is how the contract is billed from %(day)s already.", day=day)
    return _saved(_new(Kind.MODE, contract, wish, text=text, today=today, by=by))


@service(Role.CUSTOMER)
def ask_for_meter_test(
    contract: Contract, meter: Meter, *, fee: Decimal | None, text: str = "", today: date, by: User
) -> CustomerRequest:
    """AVBFernwärmeV § 19."""
    contract = _own(contract, by=by)
    if not meters_of(contract, since=contract.start_date).filter(pk=meter.pk).exists():
        raise PermissionDenied
    request = _new(Kind.METER_TEST, contract, Wish(meter=meter.number), text=text, today=today, by=by)
    return _saved(_with_fee(request, contract, seen=fee))


@service(Role.CUSTOMER)
def query_bill(bill: Bill, *, text: str, attachment: Upload | None = None, today: date, by: User) -> CustomerRequest:
    require_access(locked(bill.customer), by=by)
    if not text.strip():
        raise Refusal("Please write your question.")
    if same := bill.customer.requests.filter(bill=bill, text=text.strip(), state=State.WAITING).first():
        return same
    return CustomerRequest.objects.create(
        kind=Kind.BILL_QUERY,
        customer=bill.customer,
        contract=bill.contract,
        bill=bill,
        text=text.strip(),
        attachment=store_upload(attachment) if attachment else None,
        date=today,
        made_by=by,
    )


@service(Role.CUSTOMER)
def withdraw_request(request: CustomerRequest, *, today: date, by: User) -> CustomerRequest:
    require_access(request.customer, by=by)
    if request.reading:
        lock_meters([request.reading.meter_id])
    request = locked(request)
    if not request.is_waiting:
        raise Refusal("This request is no longer waiting.")
    reading = request.reading
    if reading and (reading.state, reading.source) == (Reading.State.DOUBTFUL, Reading.Source.CUSTOMER):
        with acting_as(by):
            reject_reading(reading, by=None)
    request.state, request.decided_date, request.decided_by = State.WITHDRAWN, today, by
    request.outcome_document = None
    return _saved(request)


def _own(contract: Contract, *, by: User) -> Contract:
    """As it is now, and locked, so that a form that is sent twice meets its twin."""
    require_access(contract.customer, by=by)
    lock_for_billing([contract.pk])
    return Contract.objects.get(pk=contract.pk)


def _check_unbilled(contract: Contract, day: date) -> None:
    check_day_of(contract, day)
    if day < (first := first_unbilled_day(contract)):
        raise Refusal(
            "The days before %(day)s have been billed. Choose a later day, or ask us about that bill.", day=first
        )


def _close_day(contract: Contract, day: date, readings: Mapping[Meter, Decimal], *, today: date, by: User) -> None:
    _check_unbilled(contract, day)
    if readings and day > today:
        raise Refusal("That day is still to come. Leave the reading empty, and send it to us on the day.")
    for meter, value in readings.items():
        send_reading(contract, meter, day=day, value=value, today=today, by=by)


def _new(
    kind: str, contract: Contract, wish: Wish | None = None, *, text: str = "", today: date, by: User, **fields: Any
) -> CustomerRequest:
    if kind != Kind.READING and contract.requests.filter(kind=kind, state=State.WAITING).exists():
        raise Refusal("Such a request of yours is still waiting. Take it back first if you want something else.")
    return CustomerRequest(
        kind=kind,
        customer=contract.customer,
        contract=contract,
        details=to_document(wish or Wish()),
        text=text.strip(),
        date=today,
        made_by=by,
        **fields,
    )


def _with_fee(request: CustomerRequest, contract: Contract, *, seen: Decimal | None) -> CustomerRequest:
    if cost_of(request.kind, contract, day=request.date).gross != seen:
        raise Refusal("The fee has changed since you opened this page. Please look at it and send the form again.")
    request.fee = seen  # type: ignore[assignment]
    return request


def _saved(request: CustomerRequest) -> CustomerRequest:
    request.save()
    return request


def _settled(request: CustomerRequest, outcome: Message, *, today: date) -> CustomerRequest:
    request.state, request.decided_date, request.outcome_document = State.ACCEPTED, today, to_json(outcome)
    return _saved(request)


def _last_own(contract: Contract, reading: Reading) -> Reading | None:
    return readings_of(contract).filter(meter=reading.meter_id, date__lt=reading.date).first()


def _use_since_last(contract: Contract, reading: Reading) -> Message:
    last = _last_own(contract, reading)
    if last is None or last.turns != reading.turns:
        return Message("Thank you. The reading is plausible, and we have saved it.")
    return Message(
        "Thank you. The reading is plausible, and we have saved it. Since %(day)s you have used %(used)s %(unit)s.",
        day=last.date,
        used=reading.value - last.value,
        unit=reading.meter.unit,
    )


def _doubt(contract: Contract, reading: Reading) -> Message:
    """The operator's wording names other readings, which may be another tenant's."""
    last = _last_own(contract, reading)
    if reading.cause == Cause.SECOND_VALUE:
        return Message("We already have another reading for this day.")
    if last and reading.value < last.value:
        return Message("This is lower than the %(value)s of %(day)s.", value=last.value, day=last.date)
    if last and reading.cause in (Cause.HIGH, Cause.OVER_CAPACITY, Cause.LOW, Cause.NO_USE):
        figures = {"day": last.date, "used": reading.value - last.value, "unit": reading.meter.unit}
        if reading.cause in (Cause.HIGH, Cause.OVER_CAPACITY):
            return Message("That would be %(used)s %(unit)s since %(day)s, which is unusually much.", **figures)
        return Message("That would be %(used)s %(unit)s since %(day)s, which is unusually little.", **figures)
    return Message("This reading is not what we expected.")
