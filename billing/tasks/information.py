from celery import shared_task
from django.utils import timezone

from billing.services import averages, monthly
from tariffs.models import Network


@shared_task
def send_monthly_information() -> None:
    monthly.send_monthly_information(today=timezone.localdate())


@shared_task
def work_out_averages() -> None:
    """A run does this for itself; a final bill needs it too."""
    for network in Network.objects.all():
        averages.work_out_averages(network, year=timezone.localdate().year - 1)
