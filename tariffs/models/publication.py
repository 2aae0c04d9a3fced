"""What makes prices and terms known to the public."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import Document
from core.templatetags.vorlauf import day
from core.triggers import audited, frozen
from tariffs.models.networks import Network
from tariffs.models.sheets import SheetVersion


class Announcement(models.Model):
    """Öffentliche Bekanntgabe (AVBFernwärmeV § 4(2)). The first one recorded for a version decides when it starts."""

    version = models.ForeignKey(
        SheetVersion, models.PROTECT, related_name="announcements", verbose_name=_("price sheet")
    )
    date = models.DateField(_("announced on"))
    place = models.CharField(_("where it was announced"), max_length=200)
    proof = models.ForeignKey(
        Document, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("proof")
    )
    recorded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    recorded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = _("announcement")
        verbose_name_plural = _("announcements")
        ordering = ["id"]
        triggers = [
            audited(parent=("tariffs_sheetversion", "version_id"), exclude=("recorded_by_id", "recorded_at")),
            frozen(),
        ]

    def __str__(self) -> str:
        return f"{day(self.date)}, {self.place}"


class SheetPdf(models.Model):
    version = models.OneToOneField(SheetVersion, models.PROTECT, related_name="+")
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.document)


class SupplyTerms(models.Model):
    """A document that AVBFernwärmeV § 1a wants on the website. A later one of the same title takes its place."""

    title = models.CharField(_("title"), max_length=120)
    network = models.ForeignKey(
        Network, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("network")
    )
    """None for all networks."""
    valid_from = models.DateField(_("valid from"))
    document = models.ForeignKey(Document, models.PROTECT, editable=False, related_name="+", verbose_name=_("file"))

    class Meta:
        verbose_name = verbose_name_plural = _("terms of supply")
        ordering = ["-valid_from", "-id"]
        triggers = [audited()]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.title, "day": day(self.valid_from)}
