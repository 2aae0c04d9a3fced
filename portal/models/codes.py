from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models import Letter
from contracts.models import Customer
from core.triggers import audited


class AccessCode(models.Model):
    """From an invitation letter. It gives one login access to the customer."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="access_codes", verbose_name=_("customer"))
    letter = models.OneToOneField(Letter, models.PROTECT, related_name="access_code", verbose_name=_("letter"))
    sha256 = models.CharField(max_length=64, unique=True)
    valid_to = models.DateField(_("valid to"))
    used_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("account")
    )

    class Meta:
        verbose_name = _("access code")
        verbose_name_plural = _("access codes")
        triggers = [audited(parent=("contracts_customer", "customer_id"), exclude=["sha256"])]

    def __str__(self) -> str:
        return str(self.letter)
