from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models.fields import ExactField
from core.triggers import audited
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, DegreeDays


class Network(models.Model):
    name = models.CharField(_("name"), max_length=80, unique=True)
    slug = models.SlugField(_("short name"), unique=True, help_text=_("For web addresses and the command line."))
    degree_days = ArrayField(ExactField(), size=12, blank=True, default=list, verbose_name=_("own degree-day shares"))
    """Twelve weights from January, or none for the standard table."""

    class Meta:
        verbose_name = _("network")
        verbose_name_plural = _("networks")
        ordering = ["name"]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.degree_days and (len(self.degree_days) != 12 or min(self.degree_days) <= 0):
            raise ValidationError(_("Give a degree-day share above zero for each of the twelve months, or none."))

    @property
    def degree_day_table(self) -> DegreeDays:
        return tuple(self.degree_days) or STANDARD_DEGREE_DAYS


class Tariff(models.Model):
    """A succession of price sheets. A contract keeps its tariff when new customers get another."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="tariffs", verbose_name=_("network"))
    name = models.CharField(_("name"), max_length=80)
    is_open = models.BooleanField(_("open to new contracts"), default=True)

    class Meta:
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")
        ordering = ["network__name", "name"]
        constraints = [models.UniqueConstraint(name="tariff_name_once_per_network", fields=["network", "name"])]
        triggers = [audited(parent=("tariffs_network", "network_id"))]

    def __str__(self) -> str:
        return f"{self.network}: {self.name}"
