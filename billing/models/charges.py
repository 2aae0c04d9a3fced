from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.calculation.storage import from_document
from billing.models.bills import Bill
from contracts.models import Contract, Customer
from core.models.fields import money_field
from core.triggers import audited
from tariffs.pricing.lines import Line


class Charge(models.Model):
    """A fee, another service or a goodwill credit, priced on its day. It waits for a bill to take it."""

    class Kind(models.TextChoices):
        FEE = "fee", _("Fee")
        FREE_TEXT = "free_text", _("Other service")
        GOODWILL = "goodwill", _("Goodwill credit")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="charges", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="charges", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind.choices)
    date = models.DateField(_("date of the service"))
    lines_document = models.JSONField(_("lines"))
    gross = money_field(_("gross"))
    bill = models.ForeignKey(Bill, models.PROTECT, null=True, related_name="charges", verbose_name=_("bill"))
    """Emptied again when the bill is cancelled."""

    class Meta:
        verbose_name = _("charge")
        verbose_name_plural = _("fees and other charges")
        ordering = ["-id"]
        triggers = [audited(parent=("contracts_customer", "customer_id"))]

    def __str__(self) -> str:
        return self.lines[0].label

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return from_document(tuple[Line, ...], self.lines_document)
