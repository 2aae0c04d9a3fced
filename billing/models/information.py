from django.db import models

from contracts.models import SupplyPoint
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
