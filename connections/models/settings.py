from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models.fields import money_field
from core.triggers import audited
from tariffs.models import Tariff


class ConnectionSettings(models.Model):
    approval_limit = money_field(
        _("approval needed above, net in €"),
        default=Decimal(500),
        validators=[MinValueValidator(0)],
        help_text=_("Management approves a quote or a measurement that departs from the price sheet by more."),
    )
    quote_days = models.PositiveSmallIntegerField(
        _("days for which a quote holds"), default=60, validators=[MinValueValidator(1), MaxValueValidator(730)]
    )
    days_per_step = models.PositiveSmallIntegerField(
        _("days until a step is overdue"),
        default=14,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
        help_text=_("For the quote, the construction date, the measurement and the final bill."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("connection settings")
        constraints = [models.CheckConstraint(name="only_one_row_of_connection_settings", condition=models.Q(id=1))]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "ConnectionSettings":
        return cls.objects.first() or cls(pk=1)


class PayFirst(models.TextChoices):
    NOTHING = "nothing", _("Nothing")
    CONTRIBUTION = "contribution", _("The network contribution, if there is one")
    ADVANCES = "advances", _("The network contribution and all advances")
    EVERYTHING = "everything", _("Everything, with the final bill")


class ConnectionTerms(models.Model):
    """What a tariff's sheet says in words about connections. A quote copies it."""

    tariff = models.OneToOneField(Tariff, models.CASCADE, related_name="+", verbose_name=_("tariff"))
    included = models.TextField(_("included in a connection"), blank=True, help_text=_("One item a line."))
    excluded = models.TextField(_("not included in a connection"), blank=True, help_text=_("One item a line."))
    pay_first = models.CharField(
        _("to be paid before commissioning"), max_length=12, choices=PayFirst.choices, default=PayFirst.CONTRIBUTION
    )
    reserve_included = models.TextField(
        _("included in a reserve connection"), blank=True, help_text=_("One item a line.")
    )
    reserve_excluded = models.TextField(
        _("not included in a reserve connection"), blank=True, help_text=_("One item a line.")
    )
    reserve_years = models.PositiveSmallIntegerField(
        _("years for which a reserve connection is held"),
        default=5,
        validators=[MinValueValidator(1), MaxValueValidator(50)],
    )
    reserve_extensions = models.PositiveSmallIntegerField(
        _("yearly extensions at most"), default=5, validators=[MaxValueValidator(50)]
    )
    extension_component = models.CharField(
        _("price of an extension"),
        max_length=40,
        blank=True,
        help_text=_("The short name of a flat monthly price. Leave it empty if the sheet has only one."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("connection terms")
        triggers = [audited(parent=("tariffs_tariff", "tariff_id"))]

    def __str__(self) -> str:
        return str(self.tariff)

    @classmethod
    def of(cls, tariff: Tariff) -> "ConnectionTerms":
        return cls.objects.filter(tariff=tariff).first() or cls(tariff=tariff)
