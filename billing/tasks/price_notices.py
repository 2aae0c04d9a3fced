from celery import shared_task
from django.utils import timezone

from billing.services import price_notices


@shared_task
def write_price_notices() -> None:
    """Also run by beat, as its own sweep."""
    price_notices.write_notices(today=timezone.localdate())
