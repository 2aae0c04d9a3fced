from celery import shared_task
from django.utils import timezone

from billing.models import BillingRun
from billing.services.runs import start_workers, work_on_batch


@shared_task
def work_on_run(run_id: int) -> None:
    while work_on_batch(run_id, today=timezone.localdate()):
        pass


@shared_task
def resume_runs() -> None:
    """The sweep for runs whose message or worker was lost."""
    for run in BillingRun.objects.filter(state__in=[BillingRun.State.PREVIEWING, BillingRun.State.ISSUING]):
        start_workers(run)
