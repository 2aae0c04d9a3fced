from celery import shared_task

from core.jobs import start_job
from payments.models import Export
from payments.services import exports, journal


@shared_task
def keep_journal() -> None:
    journal.keep_journal()


@shared_task
def write_export(export_id: int) -> None:
    exports.write_export(export_id)


@shared_task
def resume_exports() -> None:
    """The sweep for exports whose message or worker was lost."""
    for key in Export.objects.filter(state=Export.State.WAITING).values_list("pk", flat=True):
        start_job(exports.WRITE_TASK, key)
