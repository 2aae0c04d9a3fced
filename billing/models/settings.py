from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.compiled import compiled
from core.models.fields import money_field
from core.triggers import audited


class BillingSettings(models.Model):
    instalment_day = models.PositiveSmallIntegerField(
        _("day of the month on which instalments are due"),
        default=15,
        validators=[MinValueValidator(1), MaxValueValidator(31)],
    )
    prepares_runs = models.BooleanField(
        _("prepare billing runs when they are due"),
        default=True,
        help_text=_("A preview then waits for an operator's release."),
    )
    run_delay_days = models.PositiveSmallIntegerField(
        _("days to wait for readings after a period has ended"), default=10, validators=[MaxValueValidator(120)]
    )
    issues_runs = models.BooleanField(_("issue those runs without a release"), default=False)
    write_off_limit = money_field(
        _("largest rest that may be written off, in €"), default=Decimal("5.00"), validators=[MinValueValidator(0)]
    )
    goodwill_limit = money_field(
        _("goodwill without approval, in €"),
        default=Decimal("50.00"),
        validators=[MinValueValidator(0)],
        help_text=_("Gross, for one customer within twelve months. Management approves whatever goes beyond it."),
    )
    advice_contacts = models.TextField(
        _("advice on saving energy"),
        blank=True,
        help_text=_("Consumer bodies or energy agencies with their web addresses, printed on every heat bill."),
    )
    complaint_contacts = models.TextField(
        _("complaints and disputes"),
        blank=True,
        help_text=_("Where to complain, and whether the utility takes part in dispute resolution."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("billing settings")
        constraints = [models.CheckConstraint(name="only_one_row_of_billing_settings", condition=models.Q(id=1))]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "BillingSettings":
        return next(iter(_stored()), None) or cls(pk=1)


@compiled
def _stored() -> models.QuerySet[BillingSettings]:
    return BillingSettings.objects.all()
