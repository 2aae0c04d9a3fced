"""Index series, their values, and what derived series are made of."""

from decimal import Decimal
from fractions import Fraction

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from core.i18n import as_validation_error
from core.messages import Message, from_json
from core.models.fields import ExactField
from core.parsing import YEARS
from core.triggers import audited, frozen
from tariffs import indices
from tariffs.indices import Frequency, IndexPeriod

_A_YEAR = [MinValueValidator(YEARS[0]), MaxValueValidator(YEARS[-1])]
_OF_A_SERIES = ("tariffs_indexseries", "series_id")
FETCH_STATE = ("fetched_at", "fetched_label", "failed_at", "failure")


class IndexSeries(models.Model):
    class Kind(models.TextChoices):
        PUBLISHED = "published", _("Published values")
        MEAN = "mean", _("Mean of other series")
        PURCHASES = "purchases", _("Mean of own purchases, weighted by quantity")

    key = models.CharField(_("key"), max_length=80, help_text=_("The name under which clauses use the series."))
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.PUBLISHED)
    frequency = models.PositiveSmallIntegerField(
        _("frequency"),
        choices=[
            (Frequency.MONTH.value, _("monthly")),
            (Frequency.QUARTER.value, _("quarterly")),
            (Frequency.YEAR.value, _("yearly")),
        ],
        default=Frequency.MONTH.value,
    )
    base_year = models.PositiveSmallIntegerField(
        _("base year"), null=True, blank=True, validators=_A_YEAR, help_text=_("For an index: 2021 if 2021 = 100.")
    )
    unit = models.CharField(_("unit"), max_length=40, blank=True, help_text=_("For a price or a wage, such as €/t."))
    source = models.CharField(
        _("source"), max_length=200, blank=True, help_text=_("Who publishes it. Customers see this.")
    )
    code = models.CharField(_("code"), max_length=80, blank=True, help_text=_("The publisher's code, such as CC13-77."))

    genesis_table = models.CharField(
        _("GENESIS table"), max_length=20, blank=True, help_text=_("Such as 61111-0006. If empty, nothing is fetched.")
    )
    genesis_variable = models.CharField(
        _("GENESIS variable"),
        max_length=20,
        blank=True,
        help_text=_("The one that the code belongs to, such as CC13B1."),
    )
    genesis_codes = models.CharField(
        _("further codes"),
        max_length=200,
        blank=True,
        help_text=_("Only if GENESIS sends several series for the code. Separate them with commas."),
    )
    first_year = models.PositiveSmallIntegerField(_("fetch from the year"), default=2015, validators=_A_YEAR)
    fetched_at = models.DateTimeField(_("last fetched"), null=True, editable=False)
    fetched_label = models.TextField(_("name at GENESIS"), blank=True, editable=False)
    failed_at = models.DateTimeField(null=True, editable=False)
    failure = models.JSONField(null=True, editable=False)
    """The message of the last attempt, if that failed."""

    class Meta:
        verbose_name = _("index series")
        verbose_name_plural = _("indices")
        ordering = ["name", "id"]
        constraints = [
            models.UniqueConstraint(
                Lower("key"), name="series_key_once", violation_error_message=_("Another series has this key.")
            )
        ]
        triggers = [audited(exclude=FETCH_STATE)]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.genesis_table and self.kind != self.Kind.PUBLISHED:
            raise ValidationError(_("Only published values can be fetched from GENESIS."))
        if self.genesis_variable and not self.code:
            raise ValidationError(_("A GENESIS variable needs a code."))
        if self.base_year and self.unit:
            raise ValidationError(_("Give a base year for an index, or a unit for a price, but not both."))

    @property
    def measure(self) -> str:
        return f"{self.base_year}=100" if self.base_year else self.unit

    @property
    def codes(self) -> list[str]:
        return [code.strip() for code in [self.code, *self.genesis_codes.split(",")] if code.strip()]

    @property
    def failed_because(self) -> Message | None:
        return from_json(self.failure) if self.failure else None


class IndexValue(models.Model):
    """Never changed. A period's newest record holds, and one without a value withdraws it."""

    class Origin(models.TextChoices):
        GENESIS = "genesis", _("Fetched from GENESIS")
        UPLOAD = "upload", _("Uploaded")
        TYPED = "typed", _("Typed in")
        PURCHASES = "purchases", _("Computed from purchases")

    series = models.ForeignKey(IndexSeries, models.PROTECT, related_name="values", verbose_name=_("index series"))
    period = models.CharField(_("period"), max_length=7)
    value = ExactField(_("value"), null=True)
    divisor = ExactField(default=1)
    """A weighted mean has no end as a decimal, so it is kept as `value` over this."""
    base_year = models.PositiveSmallIntegerField(_("base year"), null=True)
    provisional = models.BooleanField(_("provisional"), default=False)
    flag = models.CharField(max_length=4, blank=True)
    origin = models.CharField(_("origin"), max_length=10, choices=Origin)
    source = models.TextField(_("source"), blank=True)
    note = models.TextField(_("note"), blank=True)
    """For staff only: the file's name, or why the value was withdrawn."""
    purchases = models.JSONField(default=list)
    """The purchases behind a weighted mean, as they were then. Confidential."""
    created_at = models.DateTimeField(_("recorded on"), auto_now_add=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("index value")
        verbose_name_plural = _("index values")
        indexes = [models.Index(name="index_value_newest", fields=["series", "period", "-id"])]
        constraints = [
            models.CheckConstraint(
                name="index_value_has_a_period",
                condition=models.Q(period__regex=r"^[0-9]{4}(-Q[1-4]|-0[1-9]|-1[0-2])?$"),
            ),
            models.CheckConstraint(name="index_value_divisor_positive", condition=models.Q(divisor__gt=0)),
        ]
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.series} {self.period}"

    @property
    def exact(self) -> Decimal | Fraction | None:
        if self.value is None:
            return None
        return Decimal(self.value) if self.divisor == 1 else Fraction(self.value) / Fraction(self.divisor)

    @property
    def pure(self) -> indices.IndexValue | None:
        if (exact := self.exact) is None:
            return None
        period = IndexPeriod.parse(self.period)
        return indices.IndexValue(period, exact, self.provisional, self.source, record_id=self.pk, flag=self.flag)


class MeanInput(models.Model):
    series = models.ForeignKey(IndexSeries, models.CASCADE, related_name="inputs")
    input = models.ForeignKey(IndexSeries, models.PROTECT, related_name="+", verbose_name=_("index series"))

    class Meta:
        verbose_name = _("part of a mean")
        verbose_name_plural = _("parts of a mean")
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="input_once_per_mean", fields=["series", "input"])]
        triggers = [audited(parent=_OF_A_SERIES)]

    def __str__(self) -> str:
        return str(self.input)


class ChainingFactor(models.Model):
    """Either the series' values times `factor` are on `base_year`, or the `successor`'s times `factor` continue it."""

    series = models.ForeignKey(IndexSeries, models.CASCADE, related_name="chaining_factors")
    base_year = models.PositiveSmallIntegerField(_("other base year"), null=True, blank=True, validators=_A_YEAR)
    successor = models.ForeignKey(
        IndexSeries, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("successor")
    )
    first_period = models.CharField(_("successor applies from"), max_length=7, blank=True)
    factor = ExactField(_("chaining factor"))
    source = models.CharField(_("source"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("chaining factor")
        verbose_name_plural = _("chaining factors")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="chaining_factor_positive",
                condition=models.Q(factor__gt=0),
                violation_error_message=_("A chaining factor must be above zero."),
            ),
            models.CheckConstraint(
                name="chained_to_base_year_or_successor",
                condition=models.Q(base_year__isnull=True) ^ models.Q(successor__isnull=True),
                violation_error_message=_("Name either another base year or a successor."),
            ),
            models.UniqueConstraint(
                name="one_factor_per_base_year",
                fields=["series", "base_year"],
                violation_error_message=_("The series already has a factor for this base year."),
            ),
            models.UniqueConstraint(
                name="one_successor",
                fields=["series"],
                condition=models.Q(successor__isnull=False),
                violation_error_message=_("The series already has a successor. Give that one a successor in turn."),
            ),
        ]
        triggers = [audited(parent=_OF_A_SERIES)]

    def __str__(self) -> str:
        return f"{self.series} → {self.successor or self.base_year}"

    def clean(self) -> None:
        if self.first_period:
            with as_validation_error():
                self.first_period = str(IndexPeriod.parse(self.first_period))


class Purchase(models.Model):
    """Confidential: customers see only the mean."""

    series = models.ForeignKey(
        IndexSeries,
        models.PROTECT,
        related_name="purchases",
        limit_choices_to={"kind": IndexSeries.Kind.PURCHASES},
        verbose_name=_("index series"),
    )
    delivery_date = models.DateField(_("delivered on"))
    supplier = models.CharField(_("supplier"), max_length=120, blank=True)
    reference = models.CharField(_("supplier's invoice"), max_length=80, blank=True)
    quantity = ExactField(_("quantity"), help_text=_("In the unit that the price is for."))
    price = ExactField(_("price per unit"), help_text=_("In the unit of the series."))

    class Meta:
        verbose_name = _("fuel purchase")
        verbose_name_plural = _("fuel purchases")
        ordering = ["-delivery_date", "-id"]
        constraints = [
            models.CheckConstraint(
                name="purchase_has_quantity_and_price",
                condition=models.Q(quantity__gt=0, price__gte=0),
                violation_error_message=_("The quantity must be above zero, and the price must not be below it."),
            )
        ]
        triggers = [audited(parent=_OF_A_SERIES)]

    def __str__(self) -> str:
        return f"{self.series} {self.period}"

    @property
    def period(self) -> IndexPeriod:
        return IndexPeriod.containing(self.delivery_date, Frequency(self.series.frequency))
