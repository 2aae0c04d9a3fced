from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.triggers import frozen


class AuditEntry(models.Model):
    """One change to one row. Only the trigger in `core.triggers.audited` writes here."""

    class Action(models.TextChoices):
        INSERT = "insert", _("created")
        UPDATE = "update", _("changed")
        DELETE = "delete", _("deleted")

    at = models.DateTimeField(_("time"))
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("by")
    )
    action = models.CharField(_("action"), max_length=6, choices=Action.choices)
    table = models.CharField(max_length=63)
    record_id = models.BigIntegerField()
    parent_table = models.CharField(max_length=63, blank=True)
    parent_id = models.BigIntegerField(null=True)
    changes = models.JSONField()
    """By column, the old and the new value, each as text or null."""

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit trail")
        ordering = ["-id"]
        indexes = [models.Index(fields=["table", "record_id"]), models.Index(fields=["parent_table", "parent_id"])]
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.table} {self.record_id}"
