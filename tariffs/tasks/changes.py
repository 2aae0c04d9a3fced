import logging

from celery import shared_task
from django.utils import timezone

from core.messages import Refusal
from tariffs.models import Tariff
from tariffs.services.changes_due import draft_due_change
from tariffs.services.changes_revised import report_revisions

logger = logging.getLogger(__name__)


@shared_task
def follow_index_values() -> None:
    """Drafts what has become possible, and reports revised values. A tariff that fails does not stop the others."""
    for tariff in Tariff.objects.all():
        try:
            draft_due_change(tariff, today=timezone.localdate(), by=None)
        except (Refusal, ArithmeticError, LookupError, ValueError):
            logger.exception("No price change could be drafted for tariff %s.", tariff.pk)
    report_revisions(by=None)
