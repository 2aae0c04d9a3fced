"""The ends of an order: in service, held in reserve, completed or cancelled."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils import timezone

from billing.models import Bill
from billing.services.corrections import cancel_bill
from billing.services.ledger import settle_accounts
from billing.services.plans import start_plan
from connections.calculation.states import OFFERED, State, Step
from connections.models import Order
from connections.queries.orders import Dossier
from connections.services.invoices import take_subsidy_back
from connections.services.orders import require_own
from connections.services.steps import open_for, take, tell_applicant, tell_office, write
from contracts.models import Contract, Meter, Rhythm, SupplyPoint
from contracts.rules.options import asked_options, missing_options, sheets_from
from contracts.services.contracts import end_contract
from contracts.services.meters import remove_meter
from contracts.services.opening import open_contract
from core.messages import Message, Refusal
from core.models import User
from core.roles import Role, service
from core.services.records import locked
from tariffs.pricing.figures import NotGiven
from tariffs.queries.sheets import load_catalogue


@service(Role.OPERATOR)
def commission(
    order: Order,
    *,
    contract: Contract,
    meter: Meter,
    expected_kwh: Decimal | None = None,
    options: Mapping[str, str] | None = None,
    today: date,
    by: User | None,
) -> Message | None:
    """`contract` and `meter` are unsaved, and hold only what the order does not know.

    Heat flows even if no instalment can be calculated yet. The result then says why, and the contract waits for a plan.
    """
    dossier = _open_to_finish(Step.COMMISSION, order)
    order, built, day = dossier.order, dossier.measurement, contract.start_date
    assert order.customer
    assert built
    assert built.completed_date
    if not built.completed_date <= day <= today:
        raise Refusal(
            "Give a day from %(start)s, when the work was completed, up to today.", start=built.completed_date
        )
    sheets = sheets_from(load_catalogue([order.tariff_id]).tariffs[str(order.tariff_id)], day)
    asked = {option.key: option for option in asked_options(sheets)}
    answers = {key: text for key, text in {**order.options, **(options or {})}.items() if key in asked}
    if missing := missing_options(sheets, capacity_kw=built.job.capacity_kw, options=answers):
        key = min(missing)
        raise NotGiven(asked[key].label, key)
    point = SupplyPoint(
        street=order.site_street,
        postcode=order.site_postcode,
        town=order.site_town,
        category=order.category,
        expected_kwh=order.expected_kwh if expected_kwh is None else expected_kwh,
    )
    meter.fitted_date, contract.signed_date = day, contract.signed_date or order.accepted_date
    order.contract = open_contract(
        contract,
        customer=order.customer,
        supply_point=point,
        meter=meter,
        tariff=order.tariff,
        capacity_kw=built.job.capacity_kw,
        options=answers,
        by=by,
    )
    order.supply_point = point
    take(Step.COMMISSION, order, today=today)
    text = Message(
        "Your connection has been in service since %(day)s, under contract %(contract)s. "
        "Meter %(meter)s then read %(value)s %(unit)s.",
        day=day,
        contract=contract.number,
        meter=meter.number,
        value=meter.start_value,
        unit=meter.unit,
    )
    write(order, Message("Your connection is in service"), text, today=today)
    if contract.rhythm == Rhythm.YEARLY and contract.instalments:
        try:
            start_plan(contract, today=today, by=by)
        except Refusal as refusal:
            return refusal.message
    return None


@service(Role.OPERATOR)
def hold_in_reserve(order: Order, *, today: date, by: User | None) -> Order:
    dossier = _open_to_finish(Step.RESERVE, order)
    take(Step.RESERVE, dossier.order, today=today)
    assert dossier.reserve
    text = Message("Your reserve connection is finished. We hold it until %(day)s.", day=dossier.reserve.last_day)
    write(dossier.order, Message("Your reserve connection"), text, today=today)
    return dossier.order


@service(Role.OPERATOR)
def complete(
    order: Order, *, last_readings: Mapping[int, Decimal | None] | None = None, today: date, by: User | None
) -> Order:
    """A decommissioning also ends the contract and removes the meters, whose `last_readings` are given by id."""
    dossier = _open_to_finish(Step.COMPLETE, order)
    order, built = dossier.order, dossier.measurement
    assert built
    assert built.completed_date
    if order.kind == Order.Kind.DECOMMISSIONING:
        if order.supply_point:
            _disconnect(order.supply_point, day=built.completed_date, readings=last_readings or {}, today=today, by=by)
        if order.parent and (parent := locked(order.parent)).standing not in (State.CANCELLED, State.DECOMMISSIONED):
            take(Step.DECOMMISSION, parent, today=today)
    take(Step.COMPLETE, order, today=today)
    return order


def _disconnect(
    point: SupplyPoint, *, day: date, readings: Mapping[int, Decimal | None], today: date, by: User | None
) -> None:
    for meter in point.meters.filter(removed_date=None):
        remove_meter(meter, day=day, last_value=readings.get(meter.pk), today=today, by=by)
    for contract in point.contracts.exclude(end_date__lte=day):
        end_contract(contract, last_day=day, by=by)


def _open_to_finish(step: Step, order: Order) -> Dossier:
    dossier = open_for(step, order)
    if dossier.finishing_step is not step:
        raise Refusal("This order is of another kind, and does not end with this step.")
    if missing := dossier.payment_missing:
        raise Refusal("%(name)s", name=missing)
    return dossier


@service(Role.OPERATOR)
def cancel_order(order: Order, *, reason: str, today: date, by: User | None) -> Order:
    """Its bills are cancelled and its subsidy is taken back, so what was paid stands as a credit."""
    dossier = open_for(Step.CANCEL, order)
    if not reason.strip():
        raise Refusal("Give a reason.")
    return _cancel(dossier, reason=reason.strip(), today=today, by=by)


@service(Role.CUSTOMER)
def withdraw_order(order: Order, *, today: date, by: User) -> Order:
    """Before accepting, anyone may step back. Afterwards a consumer may, for two weeks."""
    require_own(order, by)
    dossier = open_for(Step.CANCEL, order)
    if dossier.order.standing in OFFERED:
        reason = "Anfrage im Portal zurückgezogen"
    elif dossier.may_withdraw(today):
        reason = f"Widerruf im Portal durch {by.name}, eingegangen am {timezone.localtime():%d.%m.%Y um %H:%M} Uhr"
    else:
        raise Refusal("This order can no longer be withdrawn here. Please get in touch with us.")
    order = _cancel(dossier, reason=reason, today=today, by=None)
    tell_office(order, Message("Order withdrawn"))
    tell_applicant(
        order, Message("Order withdrawn"), Message("We have cancelled your order: %(reason)s.", reason=reason)
    )
    return order


def _cancel(dossier: Dossier, *, reason: str, today: date, by: User | None) -> Order:
    order = dossier.order
    if order.contract and order.contract.end_date is None:
        raise Refusal(
            "Heat is supplied under contract %(number)s. That has to be ended first.", number=order.contract.number
        )
    if later := order.follow_ups.filter(kind=Order.Kind.CONVERSION).exclude(state=State.CANCELLED).first():
        raise Refusal("Order %(number)s builds on this one. Cancel that first.", number=later.number)
    if order.kind == Order.Kind.CONVERSION and order.accepted_date:
        assert order.parent
        take(Step.UNDO_CONVERSION, locked(order.parent), today=today)
    take_subsidy_back(order, today=today, by=by)
    order.cancellation_reason = reason
    take(Step.CANCEL, order, today=today)
    for invoice in reversed(dossier.invoices):
        cancel_bill(Bill.objects.get(pk=invoice.bill_id), reason=reason, today=today, by=by)
    if order.customer_id:
        settle_accounts([order.customer_id], day=today)
    if order.customer_id and dossier.quote:
        paragraphs = [Message("We have cancelled your order: %(reason)s.", reason=reason.rstrip("."))]
        if dossier.invoices:
            paragraphs.append(Message("Its bills are cancelled too. What you have paid on them is credited to you."))
        write(order, Message("Cancellation of order %(number)s", number=order.number), *paragraphs, today=today)
    return order
