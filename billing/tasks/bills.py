from celery import shared_task
from django.utils import timezone

from billing.services import instalments, rechecks


@shared_task
def recheck_bills() -> None:
    rechecks.recheck_bills(today=timezone.localdate())


@shared_task
def book_instalments() -> None:
    instalments.book_instalments(today=timezone.localdate())
