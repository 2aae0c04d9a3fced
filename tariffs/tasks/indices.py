from celery import Task, shared_task

from tariffs.models import IndexSeries
from tariffs.services.index_fetch import fetch_series, genesis_access

RETRY_SECONDS = (60, 300, 1500)
"""Each stays under the hour after which Redis hands out an unacknowledged message again."""


@shared_task(bind=True, max_retries=len(RETRY_SECONDS))
def fetch_index_values(task: Task, *series_ids: int) -> None:
    """Those series, or else all. One request at a time, since GENESIS allows few at once."""
    if not genesis_access().has_credentials:
        return
    wanted = IndexSeries.objects.exclude(genesis_table="")
    failed = [
        series.pk for series in (wanted.filter(pk__in=series_ids) if series_ids else wanted) if fetch_series(series)
    ]
    if failed and task.request.retries < len(RETRY_SECONDS):
        raise task.retry(args=tuple(failed), countdown=RETRY_SECONDS[task.request.retries])
