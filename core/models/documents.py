from django.db import models
from django.utils.translation import gettext_lazy as _

from core.triggers import frozen


class Document(models.Model):
    """A file. It lives in the database, so that one dump is a whole backup and workers share no disk."""

    name = models.CharField(_("file name"), max_length=200)
    content_type = models.CharField(max_length=100)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("documents")
        triggers = [frozen()]

    def __str__(self) -> str:
        return self.name
