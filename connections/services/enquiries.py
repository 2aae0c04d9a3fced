"""An enquiry from a visitor, which becomes an order when its mail address is confirmed."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import date, timedelta
from uuid import UUID

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from connections.models import Attachment, Enquiry, EnquiryFile, Order
from connections.services.orders import number_order
from connections.services.steps import tell_applicant, tell_office
from core.messages import Message, Refusal
from core.models import User
from core.queries import the_utility
from core.services.documents import Upload, checked_type, store_upload
from core.services.mail import compose_mail, queue_mails
from core.services.records import validate

DAYS_TO_CONFIRM = 3
_TYPED = (
    *("customer_kind", "name", "street", "postcode", "town", "email", "phone", "message"),
    *("site_street", "site_postcode", "site_town", "category", "tariff_id", "options"),
)
_FIGURES = ("capacity_kw", "expected_kwh")


@transaction.atomic
def receive_enquiry(typed: Order, *, token: UUID, uploads: Sequence[Upload], language: str, today: date) -> None:
    """The mail repeats nothing that was typed, because it may go to a stranger."""
    typed.state_date = today
    validate(typed)
    for upload in uploads:
        checked_type(upload)
    key = secrets.token_urlsafe(32)
    figures = {name: None if (value := getattr(typed, name)) is None else f"{value:f}" for name in _FIGURES}
    fields = {name: getattr(typed, name) for name in _TYPED} | figures
    enquiry, is_new = Enquiry.objects.get_or_create(token=token, defaults={"key_sha256": _hash(key), "fields": fields})
    if not is_new:
        return
    EnquiryFile.objects.bulk_create(EnquiryFile(enquiry=enquiry, name=one.name, content=one.content) for one in uploads)
    context = {"utility": the_utility(), "path": reverse("connections:confirm", args=[key]), "days": DAYS_TO_CONFIRM}
    queue_mails([compose_mail(to=typed.email, template="mail/enquiry.txt", context=context, language=language)])


def find_enquiry(key: str, *, lock: bool = False) -> Enquiry:
    enquiries = Enquiry.objects.select_for_update() if lock else Enquiry.objects.all()
    enquiry = enquiries.filter(key_sha256=_hash(key), made_at__gt=timezone.now() - timedelta(DAYS_TO_CONFIRM)).first()
    if enquiry is None:
        raise Refusal("This link is not valid, or no longer. Please send your enquiry again.")
    return enquiry


def confirm_enquiry(enquiry: Enquiry, *, applicant: User, today: date) -> Order:
    """For a service that has locked the enquiry, and found or made the login of its mail address."""
    order = number_order(Order(**enquiry.fields, applicant=applicant), today=today)
    for file in enquiry.files.order_by("pk"):
        Attachment.objects.create(order=order, document=store_upload(Upload(file.name, bytes(file.content))))
    enquiry.files.all().delete()
    enquiry.order = order
    enquiry.save()
    tell_office(order, Message("New enquiry"))
    text = Message("We have received your enquiry and will send you a quote. You can follow it here:")
    tell_applicant(order, Message("Your enquiry has arrived"), text)
    return order


def forget_old_enquiries() -> None:
    Enquiry.objects.filter(made_at__lte=timezone.now() - timedelta(DAYS_TO_CONFIRM)).delete()


def _hash(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
