from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.i18n import language
from core.models.fields import ExactField
from core.notation import format_date, format_number
from core.triggers import audited
from core.vat import VatClass

VAT_CLASS_LABELS = {
    VatClass.HEAT: _("Heat supply"),
    VatClass.STANDARD: _("Standard rate"),
    VatClass.REDUCED: _("Reduced rate"),
    VatClass.NONE: _("No VAT"),
}


class VatRate(models.Model):
    """A rate holds until the next one of its class starts."""

    vat_class = models.CharField(
        _("VAT class"),
        max_length=10,
        choices=[(key.value, label) for key, label in VAT_CLASS_LABELS.items() if key is not VatClass.NONE],
    )
    start_date = models.DateField(_("valid from"))
    percent = ExactField(_("rate in per cent"), validators=[MinValueValidator(0), MaxValueValidator(99)])

    class Meta:
        verbose_name = _("VAT rate")
        verbose_name_plural = _("VAT rates")
        ordering = ["vat_class", "-start_date"]
        constraints = [models.UniqueConstraint(name="one_vat_rate_a_day", fields=["vat_class", "start_date"])]
        triggers = [audited()]

    def __str__(self) -> str:
        start, percent = (
            format_date(self.start_date, language=language()),
            format_number(self.percent, language=language()),
        )
        return f"{self.get_vat_class_display()}, {start}: {percent} %"
