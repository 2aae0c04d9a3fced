from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from billing.models.account import Entry
from billing.models.instalments import InstalmentPlan
from billing.models.letters import Letter
from contracts.models import Mandate
from core.triggers import frozen


class PreNotification(models.Model):
    """A letter has announced that one debt, or a plan's instalments from the letter's date on, will be collected."""

    mandate = models.ForeignKey(Mandate, models.PROTECT, related_name="pre_notifications")
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, related_name="+", db_index=False)
    """Empty if the customer was told before the mandate came into Vorlauf."""
    entry = models.ForeignKey(Entry, models.PROTECT, null=True, related_name="pre_notifications")
    plan = models.ForeignKey(InstalmentPlan, models.PROTECT, null=True, related_name="pre_notifications")
    date = models.DateField()
    first_date = models.DateField()
    """The letter names no earlier day for a debit."""
    made_at = models.DateTimeField(db_default=Now())

    class Meta:
        constraints = [models.CheckConstraint(name="of_a_debt_or_a_plan", condition=Q(entry=None) ^ Q(plan=None))]
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.mandate}: {self.entry or self.plan}"
