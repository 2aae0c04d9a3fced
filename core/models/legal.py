from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.i18n import language
from core.legal import Trading
from core.models.fields import ExactField
from core.notation import format_date
from core.triggers import audited

TRADING_LABELS = {Trading.NATIONAL: _("National emissions trading (BEHG)"), Trading.EU: _("EU emissions trading")}


def year_field(**options: Any) -> models.PositiveSmallIntegerField:
    limits = [MinValueValidator(2000), MaxValueValidator(2199)]
    return models.PositiveSmallIntegerField(_("calendar year"), validators=limits, **options)


class Co2Price(models.Model):
    trading = models.CharField(
        _("emissions trading"),
        max_length=10,
        choices=[(key.value, label) for key, label in TRADING_LABELS.items()],
        default=Trading.NATIONAL.value,
    )
    year = year_field(
        help_text=_(
            "The year of delivery. For EU emissions trading the year of the bill, with the average auction price "
            "of the year before."
        )
    )
    euros = ExactField(
        _("euros a tonne, net"),
        validators=[MinValueValidator(1), MaxValueValidator(999)],
        help_text=_("As the Umweltbundesamt publishes it for the CO2KostAufG."),
    )

    class Meta:
        verbose_name = _("CO₂ price")
        verbose_name_plural = _("CO₂ prices")
        ordering = ["-trading", "-year"]
        constraints = [models.UniqueConstraint(name="one_co2_price_a_year", fields=["trading", "year"])]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.get_trading_display()}, {self.year}"


class BaseRate(models.Model):
    """Holds for its half year alone, so an unchanged rate is entered again."""

    start_date = models.DateField(_("valid from"), unique=True)
    percent = ExactField(
        _("rate in per cent"),
        validators=[MinValueValidator(-10), MaxValueValidator(20)],
        help_text=_("As the Deutsche Bundesbank publishes it for 1 January and 1 July (BGB § 247)."),
    )

    class Meta:
        verbose_name = _("base rate")
        verbose_name_plural = _("base rates")
        ordering = ["-start_date"]
        constraints = [
            models.CheckConstraint(
                name="base_rate_starts_a_half_year",
                condition=Q(start_date__day=1, start_date__month__in=[1, 7]),
                violation_error_message=_("A base rate starts on 1 January or on 1 July."),
            )
        ]
        triggers = [audited()]

    def __str__(self) -> str:
        return format_date(self.start_date, language=language())
