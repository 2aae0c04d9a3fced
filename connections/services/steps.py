"""What every step of an order is made of. For services, which have checked the role and opened the transaction."""

from collections.abc import Mapping
from datetime import date

from django.urls import reverse
from django.utils import translation

from billing.models import Letter
from billing.services.ledger import lock_accounts
from billing.services.letters import NewLetter, queue_letters
from connections.calculation.states import Step, after
from connections.models import Order, OrderLetter
from connections.queries.orders import Dossier, dossier_of
from contracts.queries.access import portal_logins
from contracts.services.supply_points import lock_supply_points
from core.i18n import say
from core.messages import Message
from core.models import User
from core.queries import the_utility
from core.roles import Role
from core.services.mail import compose_mail, queue_mails
from core.services.records import locked


def open_for(step: Step, order: Order) -> Dossier:
    """Locked with its account, so that no payment or cancellation comes in between."""
    if order.parent:
        locked(order.parent)
    order = locked(order)
    after(order.standing, step)
    lock_supply_points([order.supply_point_id])
    lock_accounts([order.customer_id] if order.customer_id else [])
    return dossier_of(order)


def take(step: Step, order: Order, *, today: date) -> None:
    state = after(order.standing, step)
    if state is not order.standing:
        order.state, order.state_date = state.value, today
    order.save()


def write(
    order: Order,
    title: Message,
    *paragraphs: Message,
    today: date,
    kind: Letter.Kind = Letter.Kind.OTHER,
    template: str = "connections/notice_pdf.html",
    context: Mapping[str, object] | None = None,
    occasion: str = "",
) -> Letter:
    assert order.customer
    own = {"order_number": order.number, "site": order.site, "paragraphs": paragraphs, **(context or {})}
    new = NewLetter(
        customer=order.customer, kind=kind, title=title, template=template, context=own, stylesheets=["connections.css"]
    )
    (letter,) = queue_letters([new], today=today)
    OrderLetter.objects.create(order=order, letter=letter, occasion=occasion)
    return letter


def tell_applicant(order: Order, subject: Message, text: Message) -> None:
    """Only logins, whose addresses have been proved."""
    logins = portal_logins(order.customer) if order.customer else [order.applicant] if order.applicant else []
    _mail(logins, order, subject, text, path=reverse("connections:order", args=[order.number]))


def tell_office(order: Order, subject: Message) -> None:
    text = Message("Order %(number)s is waiting for you.", number=order.number)
    path = reverse("admin:connections_order_change", args=[order.pk])
    _mail(list(User.objects.with_role(Role.OPERATOR)), order, subject, text, path=path)


def _mail(users: list[User], order: Order, subject: Message, text: Message, *, path: str) -> None:
    mails = []
    for user in users:
        with translation.override(user.language):
            words = {"subject": say(subject), "text": say(text)}
        context = {"user": user, "order": order, "path": path, "utility": the_utility(), **words}
        mails.append(compose_mail(to=user.email, template="mail/order.txt", context=context, language=user.language))
    queue_mails(mails)
