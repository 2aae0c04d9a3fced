from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.triggers import audited


class ApiToken(models.Model):
    """Only its hash is kept. A revoked one stays, because the audit trail tells of it."""

    class Scope(models.TextChoices):
        WRITE_READINGS = "readings:write", _("Send readings")
        READ_CONTRACTS = "contracts:read", _("Read contracts")
        READ_BILLS = "bills:read", _("Read bills")
        READ_DOCUMENTS = "documents:read", _("Read documents")

    name = models.CharField(_("name"), max_length=80)
    scopes = ArrayField(models.CharField(max_length=20, choices=Scope.choices), verbose_name=_("permissions"))
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(_("created at"), auto_now_add=True)
    used_date = models.DateField(_("last used on"), null=True, editable=False)
    revoked_at = models.DateTimeField(_("revoked at"), null=True, editable=False)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")
        ordering = ["-id"]
        triggers = [audited(exclude=["sha256", "used_date"])]

    def __str__(self) -> str:
        return self.name
