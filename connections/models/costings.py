from functools import cached_property

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.models import Letter
from connections.calculation.costs import Costs, Job, is_reserve, without_prices
from connections.models.orders import Order
from core.models import Approvable, State
from core.models.fields import money_field
from core.triggers import audited, frozen
from core.values import from_document
from tariffs.models import SheetVersion
from tariffs.pricing.sheet import Sheet


class Costing(Approvable):
    """A quote, or the measured work at its prices. Once issued it never changes; a revision is a new version."""

    class Kind(models.TextChoices):
        QUOTE = "quote", _("Quote")
        MEASUREMENT = "measurement", _("Measured work")

    order = models.ForeignKey(Order, models.PROTECT, related_name="costings", verbose_name=_("connection order"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    version = models.PositiveSmallIntegerField(_("version"))
    sheet_version = models.ForeignKey(SheetVersion, models.PROTECT, related_name="+", verbose_name=_("price sheet"))
    priced_date = models.DateField(_("prices of"))
    job_document = models.JSONField()
    costs_document = models.JSONField()
    deviation = money_field(_("departure from the price sheet"))
    """Zero for a measurement that agrees nothing beyond its quote."""

    valid_to = models.DateField(_("valid until"), null=True)
    included = models.TextField(_("included"), blank=True)
    excluded = models.TextField(_("not included"), blank=True)
    note = models.TextField(_("remark for the customer"), blank=True)
    completed_date = models.DateField(_("work completed on"), null=True)

    issued_date = models.DateField(_("issued on"), null=True)
    letter = models.OneToOneField(Letter, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("costing")
        verbose_name_plural = _("costings")
        ordering = ["id"]
        constraints = [
            *Approvable.Meta.constraints,
            models.UniqueConstraint(name="one_costing_a_version", fields=["order", "kind", "version"]),
            models.CheckConstraint(
                name="a_quote_expires_and_work_ends",
                condition=Q(kind="quote", valid_to__isnull=False) | Q(kind="measurement", completed_date__isnull=False),
            ),
        ]
        triggers = [
            audited(parent=("connections_order", "order_id"), exclude=["costs_document"]),
            frozen(pgtrigger.Q(old__issued_date__isnull=False)),
            pgtrigger.Protect(
                name="as_approved",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__state=State.APPROVED.value)
                & (
                    pgtrigger.Q(old__state__df=pgtrigger.F("new__state"))
                    | pgtrigger.Q(old__job_document__df=pgtrigger.F("new__job_document"))
                    | pgtrigger.Q(old__costs_document__df=pgtrigger.F("new__costs_document"))
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    @property
    def number(self) -> str:
        return f"{self.order.number}/{self.version}"

    @property
    def is_editable(self) -> bool:
        return super().is_editable and self.issued_date is None

    @cached_property
    def job(self) -> Job:
        return from_document(Job, self.job_document)

    @cached_property
    def costs(self) -> Costs:
        return from_document(Costs, self.costs_document)

    @cached_property
    def sheet(self) -> Sheet:
        sheet = self.sheet_version.sheet
        return sheet if self.order.builds_connection else without_prices(sheet)

    @property
    def is_reserve(self) -> bool:
        return is_reserve(self.sheet, self.job.options)
