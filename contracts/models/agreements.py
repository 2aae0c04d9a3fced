from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from contracts.models.contracts import Contract
from core.models import Approvable
from core.models.approval import frozen_once_approved
from core.models.fields import ExactField
from core.templatetags.vorlauf import day
from core.triggers import audited


class AgreedPrice(Approvable):
    """It holds until its last day, or until the contract's next agreement on the same price starts."""

    class Kind(models.TextChoices):
        FIXED = "fixed", _("Fixed price")
        INDEXED = "indexed", _("Price that moves with the price sheet")
        OWN_BASE = "own_base", _("Own base price and base index values")
        DISCOUNT = "discount", _("Discount")
        ENDED = "ended", _("Back to the price sheet")

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="agreed_prices", verbose_name=_("contract"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind.choices)
    component = models.CharField(_("price"), max_length=40, blank=True)
    """The component's key, or empty for a discount on every heat price."""
    value = ExactField(_("agreed price or discount"), null=True, blank=True)
    base_values = models.JSONField(_("base index values"), default=dict, blank=True)
    """By base symbol, as text."""
    base_years = models.JSONField(_("base years"), default=dict, editable=False)
    """By base symbol, where the sheet knew them when this was agreed."""
    base_date = models.DateField(_("base price as of"), null=True, blank=True)
    """Price changes after this day move an own base price."""
    valid_from = models.DateField(_("valid from"))
    valid_to = models.DateField(_("valid to"), null=True, blank=True)
    reason = models.TextField(_("reason"))
    basis = models.CharField(_("unit"), max_length=100, blank=True, editable=False)
    reference_price = ExactField(_("price on the sheet at the start"), null=True, editable=False)

    class Meta:
        verbose_name = _("agreed price")
        verbose_name_plural = _("agreed prices")
        ordering = ["-valid_from", "-id"]
        constraints = [
            *Approvable.Meta.constraints,
            models.CheckConstraint(
                name="agreement_ends_after_it_starts",
                condition=Q(valid_to=None) | Q(valid_to__gte=F("valid_from")),
                violation_error_message=_("The last day is before the first."),
            ),
            models.CheckConstraint(
                name="agreement_has_a_value",
                condition=Q(kind="ended") | Q(value__isnull=False),
                violation_error_message=_("Give the agreed price or the discount."),
            ),
        ]
        triggers = [audited(parent=("contracts_contract", "contract_id"), exclude=["basis"]), frozen_once_approved()]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.contract, "day": day(self.valid_from)}
