from celery import shared_task

from billing.services.letters import LETTERS_PER_TASK, RENDER_TASK, send_next_letter
from core.jobs import start_job


@shared_task
def render_letters() -> None:
    """Also run by beat, as its own sweep. It queues the rest anew, so that mails and runs get their turn."""
    if all(send_next_letter() for _ in range(LETTERS_PER_TASK)):
        start_job(RENDER_TASK)
