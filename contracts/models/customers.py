import re

import pgtrigger
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from stdnum.de import leitweg

from core import countries
from core.messages import Refusal
from core.models.utility import validate_vat_id
from core.parties import Address
from core.search import search_column
from core.triggers import audited, audited_in_bulk, frozen

validate_number = RegexValidator(
    r"^[A-Za-z0-9][A-Za-z0-9./-]*\Z", _("Use only letters without umlauts, digits, full stops, slashes and hyphens.")
)


def check_postcode(postcode: str) -> None:
    if postcode and not re.fullmatch(r"[0-9]{5}", postcode):
        raise ValidationError({"postcode": _("A German postcode has five digits.")})


class Customer(models.Model):
    """Whoever gets the bills, at an address that need not be the supply point's."""

    class Kind(models.TextChoices):
        CONSUMER = "consumer", _("Consumer")
        BUSINESS = "business", _("Business")
        INDUSTRIAL = "industrial", _("Industrial")

    class Delivery(models.TextChoices):
        POST = "post", _("By post")
        PORTAL = "portal", _("In the portal, with a mail")

    number = models.CharField(
        _("customer number"),
        max_length=20,
        unique=True,
        blank=True,
        validators=[validate_number],
        help_text=_("Leave it empty to get the next one."),
    )
    kind = models.CharField(_("kind of customer"), max_length=10, choices=Kind.choices, default=Kind.CONSUMER)
    name = models.CharField(_("name"), max_length=120)
    care_of = models.CharField(_("second line of the address"), max_length=80, blank=True)
    street = models.CharField(_("street and number"), max_length=80)
    postcode = models.CharField(_("postcode"), max_length=10)
    town = models.CharField(_("town"), max_length=60)
    country = models.CharField(
        _("country"),
        max_length=2,
        default="DE",
        validators=[RegexValidator(r"^[A-Za-z]{2}\Z")],
        help_text=_("Two letters, such as DE or AT."),
    )
    email = models.EmailField(_("email address"), blank=True)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    delivery = models.CharField(_("delivery"), max_length=10, choices=Delivery.choices, default=Delivery.POST)
    vat_id = models.CharField(_("VAT identification number"), max_length=20, blank=True, validators=[validate_vat_id])
    leitweg_id = models.CharField(
        "Leitweg-ID", max_length=46, blank=True, help_text=_("Public bodies have one, and get an XRechnung.")
    )
    note = models.TextField(_("internal note"), blank=True)
    purged_date = models.DateField(_("personal data erased on"), null=True, editable=False)
    search_text = search_column("number", "name", "care_of", "street", "postcode", "town", "email")

    class Meta:
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        ordering = ["name", "id"]
        indexes = [models.Index(fields=["name", "id"])]
        constraints = [
            models.CheckConstraint(
                name="portal_delivery_needs_an_email_address",
                condition=~models.Q(delivery="portal", email=""),
                violation_error_message=_("Delivery in the portal needs an email address."),
            )
        ]
        triggers = [*audited_in_bulk(), frozen(pgtrigger.Q(old__purged_date__isnull=False))]

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def clean(self) -> None:
        self.country, self.vat_id = self.country.upper(), self.vat_id.replace(" ", "").upper()
        if self.country not in countries.NAMES:
            raise ValidationError(
                {"country": _("Vorlauf does not know the country “%(code)s”.") % {"code": self.country}}
            )
        if self.leitweg_id and not leitweg.is_valid(self.leitweg_id):
            raise ValidationError({"leitweg_id": _("This is no valid Leitweg-ID. Check it for a typing error.")})
        if self.country == "DE":
            check_postcode(self.postcode)

    def require_unpurged(self) -> None:
        if self.purged_date:
            raise Refusal(
                "The personal data of customer %(number)s have been erased. Whoever comes back is a new customer.",
                number=self.number,
            )

    @property
    def address(self) -> Address:
        return Address(
            name=self.name,
            care_of=self.care_of,
            street=self.street,
            postcode=self.postcode,
            town=self.town,
            country=self.country,
        )


class CustomerAccess(models.Model):
    """A login may see several customers, and a customer may have several logins."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="accesses", verbose_name=_("customer"))
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="accesses", verbose_name=_("account")
    )

    class Meta:
        verbose_name = _("portal access")
        verbose_name_plural = _("portal accesses")
        constraints = [models.UniqueConstraint(name="one_access_per_login", fields=["customer", "user"])]
        triggers = [audited(parent=("contracts_customer", "customer_id"))]

    def __str__(self) -> str:
        return self.user.email
