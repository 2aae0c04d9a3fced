import json
from functools import lru_cache

from django.db import models
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from core.models import Approvable
from core.models.approval import frozen_once_approved
from core.templatetags.vorlauf import day
from core.triggers import audited
from tariffs.models.networks import Tariff
from tariffs.pricing.sheet import Sheet
from tariffs.sheetfile import from_document, to_document


@lru_cache(maxsize=256)
def _parsed(version_id: int | None, content: str) -> Sheet:
    """By its content, so that it never goes stale. By its version too, since a catalogue tells sheets by identity."""
    return from_document(json.loads(content))


class SheetVersion(Approvable):
    """A price sheet from its first day. Of approved versions with the same first day, the later approval holds."""

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="versions", verbose_name=_("tariff"))
    valid_from = models.DateField(_("valid from"), editable=False)
    content = models.JSONField(_("price sheet"), editable=False)
    """The document of the sheet file. One value, so that it is frozen, compared and exported whole."""

    class Meta:
        verbose_name = _("price sheet")
        verbose_name_plural = _("price sheets")
        ordering = ["-valid_from", "-id"]
        constraints = [
            *Approvable.Meta.constraints,
            models.CheckConstraint(
                name="sheet_starts_as_its_content_says",
                condition=models.Q(valid_from=Cast(KT("content__valid_from"), models.DateField())),
            ),
        ]
        triggers = [audited(parent=("tariffs_tariff", "tariff_id")), frozen_once_approved()]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.tariff, "day": day(self.valid_from)}

    @property
    def sheet(self) -> Sheet:
        return _parsed(self.pk, json.dumps(self.content))

    def set_sheet(self, sheet: Sheet) -> None:
        """Refuses a sheet that is not valid."""
        document = to_document(sheet)
        self.valid_from, self.content = from_document(document).valid_from, document
