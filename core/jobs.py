"""The one way to start a job. Its state is in the database; the message only says that there is work."""

import logging

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)


def start_job(task: str, *arguments: int | str) -> None:
    """Sends the task, named by its dotted path, after the commit. If Redis is away, the next sweep finds the work."""
    transaction.on_commit(lambda: send_task(task, *arguments))


def send_task(task: str, *arguments: int | str) -> None:
    try:
        current_app.send_task(task, args=arguments, retry=False, ignore_result=True)
    except OperationalError:
        logger.warning("Could not queue %s; the sweep will start it.", task)
