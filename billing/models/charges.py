from functools import cached_property

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models.bills import Bill
from contracts.models import Contract, Customer
from core.models import Approvable
from core.models.approval import frozen_once_approved
from core.models.fields import money_field
from core.models.vat import VAT_CLASS_LABELS
from core.templatetags.vorlauf import euros
from core.triggers import audited
from core.values import from_document
from core.vat import VatClass
from tariffs.pricing.lines import Line


class Charge(models.Model):
    """A fee, another service or a goodwill credit, priced on its day. It waits for a bill to take it."""

    class Kind(models.TextChoices):
        FEE = "fee", _("Fee")
        FREE_TEXT = "free_text", _("Other service")
        GOODWILL = "goodwill", _("Goodwill credit")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="charges", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="charges", verbose_name=_("with the heat bill of contract")
    )
    """Its next heat bill takes the charge. One that is billed on its own, or has been withdrawn, has none."""
    concerns = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+", verbose_name=_("contract"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind.choices)
    date = models.DateField(_("date of the service"))
    lines_document = models.JSONField(_("lines"))
    gross = money_field(_("gross"))
    bill = models.ForeignKey(Bill, models.PROTECT, null=True, related_name="charges", verbose_name=_("bill"))
    """Emptied again when the bill is cancelled."""
    entered_date = models.DateField(_("entered on"), default=timezone.localdate)
    reason = models.CharField(_("reason"), max_length=300, blank=True)
    withdrawal = models.CharField(_("withdrawn because"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("charge")
        verbose_name_plural = _("fees and other charges")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="no_bill_takes_a_withdrawn_charge", condition=Q(withdrawal="") | Q(contract=None, bill=None)
            )
        ]
        triggers = [audited(parent=("contracts_customer", "customer_id"))]

    def __str__(self) -> str:
        return self.lines[0].label

    @property
    def is_waiting(self) -> bool:
        return self.bill_id is None and not self.withdrawal

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return from_document(tuple[Line, ...], self.lines_document)


class Goodwill(Approvable):
    """A goodwill credit that needs approval. Within the operator's limit, only its charge is stored."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("contract")
    )
    label = models.CharField(_("text on the bill"), max_length=200)
    amount = money_field(_("gross amount in €"))
    vat_class = models.CharField(
        _("VAT class"),
        max_length=10,
        choices=[(key.value, label) for key, label in VAT_CLASS_LABELS.items()],
        default=VatClass.HEAT.value,
        help_text=_("That of the supply whose price the credit lowers."),
    )
    date = models.DateField(_("date of the service"), help_text=_("The VAT rate of this day applies."))
    reason = models.CharField(_("reason"), max_length=300, help_text=_("It is not printed on the bill."))
    on_its_own = models.BooleanField(
        _("on a bill of its own"), default=False, help_text=_("Otherwise the contract's next heat bill takes it.")
    )
    charge = models.OneToOneField(
        Charge, models.PROTECT, null=True, editable=False, related_name="approval", verbose_name=_("charge")
    )

    class Meta:
        verbose_name = _("goodwill request")
        verbose_name_plural = _("goodwill requests")
        ordering = ["-id"]
        constraints = [*Approvable.Meta.constraints]
        triggers = [audited(parent=("contracts_customer", "customer_id")), frozen_once_approved()]

    def __str__(self) -> str:
        return f"{self.customer}, {euros(self.amount)}"
