from celery import shared_task
from django.utils import timezone

from payments.services import reminders


@shared_task
def propose_reminders() -> None:
    reminders.propose_reminders(today=timezone.localdate(), by=None)
