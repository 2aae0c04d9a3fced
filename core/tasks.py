from celery import shared_task

from core.services.mail import send_next_mail


@shared_task
def send_mails() -> None:
    """Also run by beat, which makes it its own sweep."""
    while send_next_mail():
        pass
