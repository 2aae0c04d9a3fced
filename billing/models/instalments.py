from functools import cached_property

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.calculation.instalments import Plan
from billing.models.bills import Bill
from contracts.models import Contract
from core.bulk import new_row
from core.models.fields import money_field
from core.templatetags.vorlauf import day
from core.triggers import frozen
from core.values import from_document, to_document
from tariffs.models import SheetVersion


class InstalmentPlan(models.Model):
    """On any day, the newest of a contract's plans that has begun holds."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="plans", verbose_name=_("contract"))
    valid_from = models.DateField(_("valid from"))
    amount = money_field(_("instalment"))
    document = models.JSONField()
    bill = models.OneToOneField(Bill, models.PROTECT, null=True, related_name="plan", verbose_name=_("bill"))
    """The bill that announced it."""
    version = models.ForeignKey(SheetVersion, models.PROTECT, null=True, related_name="+", db_index=False)
    """The prices that the amount reflects. Without one, they are the latest that had been approved when it was made."""
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("by")
    )
    made_at = models.DateTimeField(_("created at"), db_default=Now())

    class Meta:
        verbose_name = _("instalment plan")
        verbose_name_plural = _("instalment plans")
        ordering = ["-id"]
        indexes = [models.Index(name="plans_of_nothing", fields=["contract"], condition=models.Q(amount=0))]
        triggers = [frozen()]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.contract, "day": day(self.valid_from)}

    @classmethod
    def of(cls, plan: Plan, **ids: object) -> "InstalmentPlan":
        return new_row(cls, valid_from=plan.schedule.valid_from, amount=plan.amount, document=to_document(plan), **ids)

    @property
    def number(self) -> str:
        """Of its notice, which is the invoice for the advances (UStG § 14(5))."""
        return f"AP-{self.pk:06}"

    @cached_property
    def plan(self) -> Plan:
        return from_document(Plan, self.document)


class PlanRun(models.Model):
    """Plans for more contracts than one page shows. A worker goes through them in the order of their ids."""

    version = models.ForeignKey(SheetVersion, models.PROTECT, null=True, related_name="+", db_index=False)
    """The prices to adjust to. Without one, missing plans are started."""
    done_to = models.BigIntegerField(default=0)
    last = models.BigIntegerField()
    """A contract that was entered after the start is none of its business."""
    made = models.PositiveIntegerField(default=0)
    left_out = ArrayField(models.BigIntegerField(), default=list)
    """The contracts for which no amount could be calculated."""
    started_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.version or self.pk)
