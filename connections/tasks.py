from celery import shared_task
from django.utils import timezone

from connections.services import enquiries, reserves


@shared_task
def watch_reserves() -> None:
    reserves.watch_reserves(today=timezone.localdate())


@shared_task
def forget_old_enquiries() -> None:
    enquiries.forget_old_enquiries()
