from celery import shared_task
from django.utils import timezone

from payments.services import sepa_notices


@shared_task
def send_debit_notices() -> None:
    sepa_notices.send_debit_notices(today=timezone.localdate(), by=None)
