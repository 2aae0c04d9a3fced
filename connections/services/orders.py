"""Starting an order, accepting its quote and setting its date."""

from datetime import date, timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from connections.calculation.states import OFFERED, State, Step, after
from connections.models import Attachment, Costing, Order
from connections.queries.orders import Dossier, dossier_of, follow_up_kinds, orders_of
from connections.services.steps import open_for, take, tell_office, write
from contracts.models import ContractTerms, Customer, SupplyPoint
from contracts.queries.access import portal_logins
from contracts.services.numbers import next_numbers
from core.messages import Message, Refusal
from core.models import User
from core.queries import the_utility
from core.roles import Role, service
from core.services.documents import Upload, store_upload
from core.services.records import locked, save_valid
from core.working_days import next_working_day

MAX_ATTACHMENTS = 20
CONTACT = ("customer_kind", "name", "street", "postcode", "town", "email", "phone")
SITE = ("site_street", "site_postcode", "site_town", "category")
_DAYS_TO_WITHDRAW = timedelta(days=14)


def number_order(order: Order, *, today: date) -> Order:
    if customer := order.customer:
        customer.require_unpurged()
        order.customer_kind = customer.kind
        for name in CONTACT[1:]:
            setattr(order, name, getattr(customer, name))
    order.number, order.state_date = next_numbers(Order, prefix="A")[0], today
    return save_valid(order)


@service(Role.OPERATOR)
def start_order(order: Order, *, today: date, by: User | None) -> Order:
    """A new connection that was asked for by letter or phone."""
    if not order.tariff.is_open:
        raise Refusal("The tariff “%(name)s” is closed to new contracts.", name=str(order.tariff))
    return number_order(order, today=today)


@service(Role.OPERATOR)
def edit_order(edited: Order, *, by: User | None) -> Order:
    """Once there is a customer, the contact details are kept there."""
    order = _unpurged(locked(edited))
    names = [*SITE, "tariff", "expected_kwh", *(() if order.customer else (*CONTACT, "customer"))]
    if order.standing not in OFFERED and edited.tariff.network_id != order.tariff.network_id:
        raise Refusal("An order cannot move to another network after its quote has been accepted.")
    for name in names:
        setattr(order, name, getattr(edited, name))
    return save_valid(order)


@service(Role.OPERATOR)
def start_work_on(point: SupplyPoint, *, kind: Order.Kind, message: str, today: date, by: User | None) -> Order:
    """A change or the decommissioning, for the owner. The connection need not have been built through an order."""
    if kind not in (Order.Kind.CHANGE, Order.Kind.DECOMMISSIONING):
        raise Refusal("This work is not possible on a connection of this kind.")
    terms = ContractTerms.objects.filter(contract__supply_point=point).order_by("-valid_from").first()
    tariff = terms.tariff if terms else point.network.tariffs.first()
    if tariff is None:
        raise Refusal("The network “%(name)s” has no tariff yet.", name=str(point.network))
    order = Order(
        kind=kind,
        tariff=tariff,
        customer=point.owner,
        supply_point=point,
        parent=point.orders.filter(state=State.IN_SERVICE).first(),
        site_street=point.street,
        site_postcode=point.postcode,
        site_town=point.town,
        category=point.category,
        message=message,
    )
    return number_order(order, today=today)


@service(Role.OPERATOR, Role.CUSTOMER)
def start_follow_up(parent: Order, *, kind: Order.Kind, message: str, today: date, by: User | None) -> Order:
    """The conversion of a reserve connection, or a change to or the end of what an earlier order has built."""
    is_applicant = _check_entitled(parent, by)
    parent = locked(parent)
    check_can_be_changed(parent)
    if kind not in follow_up_kinds(parent):
        raise Refusal("This work is not possible on a connection of this kind.")
    if running := parent.follow_ups.filter(kind=kind, state__in=OFFERED).first():
        raise Refusal("This has already been asked for, as order %(number)s.", number=running.number)
    if kind == Order.Kind.CONVERSION:
        check_convertible(dossier_of(parent), today=today)
        if running := parent.follow_ups.filter(kind=kind).exclude(state=State.CANCELLED).first():
            raise Refusal("This has already been asked for, as order %(number)s.", number=running.number)
    copied = (*SITE, "tariff", "customer", "supply_point", "capacity_kw", "expected_kwh")
    order = Order(kind=kind, parent=parent, message=message, **{name: getattr(parent, name) for name in copied})
    number_order(order, today=today)
    if is_applicant:
        tell_office(order, Message("New enquiry"))
    return order


def check_can_be_changed(order: Order) -> None:
    if not follow_up_kinds(order):
        raise Refusal("Only a connection that is in service or held in reserve can be changed.")


def check_convertible(reserve: Dossier, *, today: date) -> None:
    after(reserve.order.standing, Step.CONVERT)
    if reserve.reserve and reserve.reserve.last_day < today:
        raise Refusal(
            "The reserve connection expired on %(day)s. It takes a paid extension, or else a new connection.",
            day=reserve.reserve.last_day,
        )


@service(Role.OPERATOR, Role.CUSTOMER)
def attach(order: Order, *, upload: Upload, is_internal: bool = False, by: User | None) -> Attachment:
    is_applicant = _check_entitled(order, by)
    order = _unpurged(locked(order))
    if is_applicant and order.attachments.filter(is_internal=False).count() >= MAX_ATTACHMENTS:
        raise Refusal(
            "An order takes up to %(limit)s files. Please send us further ones by mail.", limit=MAX_ATTACHMENTS
        )
    return Attachment.objects.create(order=order, document=store_upload(upload), is_internal=is_internal)


@service(Role.CUSTOMER)
def accept_in_portal(order: Order, *, version: int, starts_early: bool, today: date, by: User) -> Order:
    require_own(order, by)
    order = _accept(order, version=version, day=today, starts_early=starts_early, on_paper=False, today=today)
    tell_office(order, Message("Quote accepted"))
    return order


@service(Role.OPERATOR)
def accept_on_paper(
    order: Order,
    *,
    version: int,
    day: date,
    starts_early: bool = False,
    scan: Upload | None = None,
    today: date,
    by: User | None,
) -> Order:
    order = _accept(order, version=version, day=day, starts_early=starts_early, on_paper=True, today=today)
    if scan:
        Attachment.objects.create(order=order, document=store_upload(scan))
    return order


def _accept(order: Order, *, version: int, day: date, starts_early: bool, on_paper: bool, today: date) -> Order:
    dossier = open_for(Step.ACCEPT, order)
    order, quote = dossier.order, dossier.quote
    assert quote
    assert quote.issued_date
    assert quote.valid_to
    assert order.customer
    if version != quote.version:
        raise Refusal("This quote has been replaced by quote %(number)s. Please look at that one.", number=quote.number)
    if not quote.issued_date <= day <= today:
        raise Refusal("Give a day from %(start)s, the date of the quote, up to today.", start=quote.issued_date)
    if day > quote.valid_to:
        raise Refusal("The quote expired on %(day)s. It takes a new one.", day=quote.valid_to)
    if order.kind == Order.Kind.CONVERSION:
        assert order.parent
        reserve = open_for(Step.CONVERT, order.parent)
        check_convertible(reserve, today=day)
        take(Step.CONVERT, reserve.order, today=today)
    order.accepted_date, order.accepted_on_paper = day, on_paper
    if order.customer.kind == Customer.Kind.CONSUMER:
        # BGB §§ 355(2) and 193.
        order.withdrawal_date = next_working_day(day + _DAYS_TO_WITHDRAW, state=the_utility().state)
        order.starts_early = starts_early
    order.capacity_kw, order.options = quote.job.capacity_kw, order.options | quote.job.options
    take(Step.ACCEPT, order, today=today)
    _confirm(order, quote, today=today)
    return order


def _confirm(order: Order, quote: Costing, *, today: date) -> None:
    paragraphs = [
        Message(
            "Thank you for your order. On %(day)s you accepted our quote %(number)s for %(amount)s €, VAT included.",
            day=order.accepted_date,
            number=quote.number,
            amount=quote.costs.cost.gross,
        ),
        Message("We will tell you the construction date in good time."),
    ]
    if order.withdrawal_date:
        paragraphs.append(Message("You may withdraw from this order until %(day)s.", day=order.withdrawal_date))
    if order.starts_early:
        paragraphs.append(Message("You have asked us to start the work before that time is up."))
    context = withdrawal_context(order) if order.withdrawal_date else None
    write(
        order,
        Message("Confirmation of order %(number)s", number=order.number),
        *paragraphs,
        today=today,
        context=context,
    )


def withdrawal_context(order: Order) -> dict[str, object]:
    """For connections/withdrawal.html."""
    return {"may_withdraw": True, "portal_url": portal_url(order)}


def portal_url(order: Order) -> str:
    """Empty if nobody can sign in to see the order."""
    has_login = order.customer and portal_logins(order.customer)
    return settings.SITE_URL + reverse("connections:order", args=[order.number]) if has_login else ""


@service(Role.OPERATOR)
def schedule(order: Order, *, day: date, starts_early: bool = False, today: date, by: User | None) -> Order:
    """`starts_early` records that a consumer has asked for it since accepting (BGB § 357a(2))."""
    order = open_for(Step.SCHEDULE, order).order
    assert order.accepted_date
    if day < order.accepted_date:
        raise Refusal("The work cannot start before %(day)s, when the quote was accepted.", day=order.accepted_date)
    if order.withdrawal_date and day <= order.withdrawal_date:
        if not (order.starts_early or starts_early):
            raise Refusal(
                "The customer may withdraw until %(day)s. Choose a later day, unless they ask for an earlier start.",
                day=order.withdrawal_date,
            )
        order.starts_early = True
    is_news = day != order.construction_date and day >= today
    order.construction_date = day
    take(Step.SCHEDULE, order, today=today)
    if is_news:
        text = Message(
            "We start the work on %(day)s. Please see that we can get to the site and the building.", day=day
        )
        write(order, Message("Construction date for order %(number)s", number=order.number), text, today=today)
    return order


def require_own(order: Order, user: User) -> None:
    if not orders_of(user).filter(pk=order.pk).exists():
        raise PermissionDenied


def _check_entitled(order: Order, by: User | None) -> bool:
    """Says whether it is the applicant who acts, and not the office."""
    if by is None or Role.OPERATOR in by.roles:
        return False
    require_own(order, by)
    return True


def _unpurged(order: Order) -> Order:
    if order.purged_date:
        raise Refusal("The personal data of order %(number)s have been erased.", number=order.number)
    return order
