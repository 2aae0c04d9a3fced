import re
from datetime import date

import pgtrigger
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Greatest, Upper
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.models.contracts import Contract
from contracts.models.customers import Customer
from core import iban
from core.models import Document
from core.models.utility import validate_bic, validate_creditor_id, validate_iban
from core.parties import Address
from core.periods import add_months
from core.triggers import audited_in_bulk

MONTHS_UNTIL_LAPSE = 36


def validate_reference(text: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9+?/:().,' -]+", text) or "//" in f"/{text}/":
        raise ValidationError(
            _("Use only letters without umlauts, digits and + ? / - : ( ) . , ' with no slash doubled or at an end.")
        )


def validate_sepa_iban(text: str) -> None:
    validate_iban(text)
    if iban.compact(text)[:2] not in iban.EEA | iban.BEYOND_THE_EEA:
        raise ValidationError(_("This account is outside the SEPA area."))


def check_bic(account: str, bic: str) -> None:
    if iban.compact(account)[:2] in iban.BEYOND_THE_EEA and not bic:
        raise ValidationError({"bic": _("An account outside the European Economic Area needs its BIC.")})


LAST_USE = Greatest("signed_date", "earlier_use_date", "used_date")


class Mandate(models.Model):
    """A SEPA core mandate for recurring debits. What was signed never changes: another account gets a new one."""

    class State(models.TextChoices):
        ACTIVE = "active", pgettext_lazy("mandate", "In use")
        SUSPENDED = "suspended", _("Suspended")
        ENDED = "ended", _("Ended")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="mandates", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, blank=True, related_name="mandates", verbose_name=_("contract")
    )
    """Without one, it is for all that has no mandate of its own."""
    reference = models.CharField(_("mandate reference"), max_length=35, validators=[validate_reference])
    creditor_id = models.CharField(_("creditor identifier"), max_length=35, validators=[validate_creditor_id])
    creditor_name = models.TextField(blank=True, default="", db_default="", editable=False)
    """The utility's when the mandate was recorded."""
    holder = models.CharField(_("account holder"), max_length=120)
    street = models.CharField(_("street and number"), max_length=80)
    postcode = models.CharField(_("postcode"), max_length=10)
    town = models.CharField(_("town"), max_length=60)
    country = models.CharField(_("country"), max_length=2, default="DE")
    iban = models.CharField("IBAN", max_length=34, validators=[validate_sepa_iban])
    bic = models.CharField("BIC", max_length=11, blank=True, validators=[validate_bic])
    signed_date = models.DateField(_("signed on"))
    notice_days = models.PositiveSmallIntegerField(
        _("days of notice before a direct debit"), default=14, validators=[MinValueValidator(1), MaxValueValidator(14)]
    )
    scan = models.ForeignKey(
        Document, models.PROTECT, null=True, blank=True, related_name="+", db_index=False, verbose_name=_("signed form")
    )
    earlier_use_date = models.DateField(_("last debit before Vorlauf"), null=True, blank=True)
    used_date = models.DateField(_("last debit"), null=True, blank=True)
    state = models.CharField(_("status"), max_length=10, choices=State.choices, default=State.ACTIVE)
    state_date = models.DateField(_("since"), null=True, blank=True)
    state_reason = models.CharField(_("reason"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("SEPA mandate")
        verbose_name_plural = _("SEPA mandates")
        ordering = ["-id"]
        indexes = [
            models.Index(LAST_USE, name="mandates_by_last_use"),
            models.Index(name="suspended_mandates", fields=["customer"], condition=Q(state="suspended")),
        ]
        constraints = [
            # Banks do not tell references apart by their letter case.
            models.UniqueConstraint(
                Upper("reference"),
                name="one_mandate_per_reference",
                violation_error_message=_("Another mandate has this reference."),
            ),
            models.UniqueConstraint(
                name="one_mandate_per_customer", fields=["customer"], condition=Q(contract=None) & ~Q(state="ended")
            ),
            models.UniqueConstraint(name="one_mandate_per_contract", fields=["contract"], condition=~Q(state="ended")),
        ]
        triggers = [
            *audited_in_bulk(parent=("contracts_customer", "customer_id"), exclude=["used_date"]),
            pgtrigger.ReadOnly(
                name="as_signed",
                fields=["customer", "contract", "reference", "creditor_id", "iban", "signed_date", "notice_days"],
            ),
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
        ]

    def __str__(self) -> str:
        return self.reference

    def clean(self) -> None:
        check_bic(self.iban, self.bic)

    @property
    def address(self) -> Address:
        return Address(
            name=self.holder, street=self.street, postcode=self.postcode, town=self.town, country=self.country
        )

    @property
    def masked_iban(self) -> str:
        return iban.masked(self.iban)

    @property
    def last_day(self) -> date:
        """It lapses if no debit has been presented by then."""
        last_use = max(day for day in (self.signed_date, self.earlier_use_date, self.used_date) if day)
        return add_months(last_use, MONTHS_UNTIL_LAPSE)

    def is_usable_on(self, day: date) -> bool:
        return self.state == self.State.ACTIVE and day <= self.last_day
