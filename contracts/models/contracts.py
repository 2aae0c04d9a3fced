from datetime import date

from django.contrib.postgres.constraints import ExclusionConstraint
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from contracts.models.customers import Customer, check_postcode, validate_number
from core.models.fields import ExactField, days, same
from core.periods import DAY, Period
from core.search import search_column
from core.templatetags.vorlauf import day
from core.triggers import audited, audited_in_bulk
from tariffs.models import Network, Tariff


class Rhythm(models.IntegerChoices):
    """The months that one bill covers."""

    YEARLY = 12, _("yearly")
    QUARTERLY = 3, _("quarterly")
    MONTHLY = 1, _("monthly")


class SupplyPoint(models.Model):
    class Category(models.TextChoices):
        """Customers are compared within their category (FFVAV § 5)."""

        HOUSE = "house", _("One- or two-family house")
        FLAT = "flat", _("Flat")
        BLOCK = "block", _("Block of flats")
        COMMERCIAL = "commercial", _("Commercial or public building")

    network = models.ForeignKey(Network, models.PROTECT, related_name="supply_points", verbose_name=_("network"))
    street = models.CharField(_("street and number"), max_length=80)
    postcode = models.CharField(_("postcode"), max_length=10)
    town = models.CharField(_("town"), max_length=60)
    label = models.CharField(_("flat or part of the building"), max_length=60, blank=True)
    category = models.CharField(_("kind of building"), max_length=10, choices=Category.choices, default=Category.HOUSE)
    owner = models.ForeignKey(Customer, models.PROTECT, related_name="owned_supply_points", verbose_name=_("owner"))
    expected_kwh = ExactField(
        _("expected yearly use in kWh"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text=_("For instalments and estimates, until there are readings to go by."),
    )
    revision = models.PositiveIntegerField(default=0, db_default=0, editable=False)
    """Counts the changes here that can make an issued bill wrong."""
    search_text = search_column("street", "postcode", "town", "label")

    class Meta:
        verbose_name = _("supply point")
        verbose_name_plural = _("supply points")
        ordering = ["town", "street", "label", "id"]
        indexes = [models.Index(fields=["town", "street", "label", "id"])]
        triggers = [*audited_in_bulk(exclude=["revision"])]

    def __str__(self) -> str:
        return ", ".join(part for part in (self.street, self.label, f"{self.postcode} {self.town}") if part)

    def clean(self) -> None:
        check_postcode(self.postcode)


class Contract(models.Model):
    class Instalments(models.IntegerChoices):
        ELEVEN = 11, _("11 a year, none in the first month")
        TWELVE = 12, _("12 a year")
        FOUR = 4, _("quarterly")
        NONE = 0, _("none")

    number = models.CharField(
        _("contract number"),
        max_length=20,
        unique=True,
        blank=True,
        validators=[validate_number],
        help_text=_("Leave it empty to get the next one."),
    )
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="contracts", verbose_name=_("customer"))
    supply_point = models.ForeignKey(
        SupplyPoint, models.PROTECT, related_name="contracts", verbose_name=_("supply point")
    )
    start_date = models.DateField(_("first day of supply"))
    end_date = models.DateField(_("last day of supply"), null=True, blank=True)
    is_vacancy = models.BooleanField(_("vacancy, billed to the owner"), default=False)
    rhythm = models.PositiveSmallIntegerField(_("billing"), choices=Rhythm.choices, default=Rhythm.YEARLY)
    instalments = models.PositiveSmallIntegerField(
        _("instalments"),
        choices=Instalments.choices,
        default=Instalments.ELEVEN,
        help_text=_("Only with yearly billing."),
    )
    billed_elsewhere_to = models.DateField(
        _("billed outside Vorlauf up to"), null=True, blank=True, help_text=_("These days are never billed here.")
    )
    signed_date = models.DateField(_("signed on"), null=True, blank=True)
    term_years = models.PositiveSmallIntegerField(
        _("term in years"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(50)]
    )
    renewal_years = models.PositiveSmallIntegerField(
        _("renewal in years"), default=5, validators=[MinValueValidator(1), MaxValueValidator(50)]
    )
    notice_months = models.PositiveSmallIntegerField(
        _("notice in months"), default=9, validators=[MaxValueValidator(60)]
    )
    search_text = search_column("number")

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        ordering = ["-id"]
        indexes = [
            models.Index(name="contracts_with_an_end", fields=["end_date"], condition=Q(end_date__isnull=False)),
            models.Index(name="contracts_without_instalments", fields=["id"], condition=Q(instalments=0)),
        ]
        constraints = [
            models.CheckConstraint(
                name="contract_ends_after_it_starts",
                condition=Q(end_date=None) | Q(end_date__gte=F("start_date")),
                violation_error_message=_("The last day of supply is before the first."),
            ),
            ExclusionConstraint(
                name="one_contract_at_a_time",
                expressions=[(same("supply_point"), "&&"), (days("start_date", "end_date"), "&&")],
                violation_error_message=_("The supply point has another contract on some of these days."),
            ),
        ]
        triggers = [*audited_in_bulk(parent=("contracts_supplypoint", "supply_point_id"))]

    def __str__(self) -> str:
        return self.number

    @property
    def first_day_to_bill(self) -> date:
        """The first day of supply that was not billed outside Vorlauf."""
        return max(self.start_date, self.billed_elsewhere_to + DAY) if self.billed_elsewhere_to else self.start_date

    def rhythm_on(self, day: date) -> Rhythm:
        """`rhythm` holds until the first change. For many, prefetch `rhythm_changes` or set `listed_rhythms`."""
        changes = self.listed_rhythms if hasattr(self, "listed_rhythms") else self.rhythm_changes.all()
        begun = [change.rhythm for change in changes if change.valid_from <= day]
        return Rhythm(begun[-1] if begun else self.rhythm)


class ContractTerms(models.Model):
    """What a contract says from a day until its next terms."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="terms", verbose_name=_("contract"))
    valid_from = models.DateField(_("valid from"))
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="terms", verbose_name=_("tariff"))
    capacity_kw = ExactField(_("capacity in kW"), validators=[MinValueValidator(0)])
    options = models.JSONField(_("options"), default=dict, blank=True)
    requested_date = models.DateField(_("requested by the customer on"), null=True, blank=True)
    proof = models.TextField(_("proof of the switch to renewable energy"), blank=True)
    reason = models.TextField(_("reason"), blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("tariff and capacity")
        ordering = ["valid_from"]
        constraints = [
            models.UniqueConstraint(
                name="one_set_of_terms_a_day",
                fields=["contract", "valid_from"],
                violation_error_message=_("The contract already has terms from this day."),
            )
        ]
        triggers = [*audited_in_bulk(parent=("contracts_contract", "contract_id"))]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.tariff, "day": day(self.valid_from)}


class EarlierUse(models.Model):
    """The heat on the last bill of the earlier books, to which the first bills here compare theirs."""

    contract = models.OneToOneField(Contract, models.CASCADE, related_name="earlier_use")
    start_date = models.DateField()
    end_date = models.DateField()
    kwh = ExactField()

    def __str__(self) -> str:
        return str(self.contract)

    @property
    def period(self) -> Period:
        return Period(self.start_date, self.end_date)


class RhythmChange(models.Model):
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="rhythm_changes", verbose_name=_("contract"))
    valid_from = models.DateField(_("valid from"))
    rhythm = models.PositiveSmallIntegerField(_("billing"), choices=Rhythm.choices)
    requested_date = models.DateField(_("requested by the customer on"))

    class Meta:
        verbose_name = _("change of billing rhythm")
        verbose_name_plural = _("changes of billing rhythm")
        ordering = ["valid_from"]
        constraints = [models.UniqueConstraint(name="one_rhythm_a_day", fields=["contract", "valid_from"])]
        triggers = [audited(parent=("contracts_contract", "contract_id"))]

    def __str__(self) -> str:
        return _("%(name)s from %(day)s") % {"name": self.get_rhythm_display(), "day": day(self.valid_from)}
