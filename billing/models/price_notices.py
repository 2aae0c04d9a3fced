from django.conf import settings
from django.db import models

from billing.models.letters import Letter
from tariffs.models import SheetVersion


class NoticeRun(models.Model):
    """The notices of one version's new prices. A worker queues all their letters in one transaction."""

    version = models.OneToOneField(SheetVersion, models.PROTECT, related_name="notice_run")
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)
    letters = models.ManyToManyField(Letter, related_name="+")

    def __str__(self) -> str:
        return str(self.version)
