from datetime import date

from django.db import transaction

from connections.models import Order
from connections.services.enquiries import confirm_enquiry, find_enquiry
from core.roles import Role
from portal.services.accounts import invite


@transaction.atomic
def confirm_by_link(key: str, *, language: str, today: date) -> Order:
    """The link proves the mail address, whose login then sees this order and nothing more. It signs nobody in."""
    enquiry = find_enquiry(key, lock=True)
    if enquiry.order:
        return enquiry.order
    login = invite(enquiry.fields["email"], enquiry.fields["name"], [Role.CUSTOMER], language=language, by=None)
    return confirm_enquiry(enquiry, applicant=login, today=today)
