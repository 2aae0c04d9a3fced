from django.db import models

from billing.models.account import Entry
from core.triggers import frozen


class TakenOverPayment(models.Model):
    """Marks instalments that were received before Vorlauf. Earlier books hold this money and its VAT already."""

    entry = models.OneToOneField(Entry, models.PROTECT, primary_key=True, related_name="taken_over")

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.entry)
