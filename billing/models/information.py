from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.letters import Letter
from contracts.models import Contract, SupplyPoint
from core.models.fields import ExactField
from tariffs.models import Network


class AverageUse(models.Model):
    """Worked out from the bills that end in a year, and kept, so that a bill need not read all the others."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="+")
    year = models.PositiveSmallIntegerField()
    category = models.CharField(max_length=10, choices=SupplyPoint.Category.choices)
    kwh = ExactField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_average_a_year", fields=["network", "year", "category"])]

    def __str__(self) -> str:
        return f"{self.get_category_display()} {self.year}"


class MonthlyNotice(models.Model):
    """The consumption information that a contract is owed for a month (FFVAV § 4). Without a letter, it waits."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="+", db_index=False, verbose_name=_("contract"))
    month = models.DateField(_("month"))
    letter = models.OneToOneField(Letter, models.PROTECT, null=True, related_name="+", verbose_name=_("letter"))
    problem = models.JSONField(null=True)
    """Why it waits, as a message."""

    class Meta:
        verbose_name = verbose_name_plural = _("monthly consumption information")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_notice_a_month", fields=["contract", "month"])]
        indexes = [models.Index(name="waiting_notices", fields=["month"], condition=models.Q(letter=None))]

    def __str__(self) -> str:
        return f"{self.contract}, {self.month:%m/%Y}"
