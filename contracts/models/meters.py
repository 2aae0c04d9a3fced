from datetime import date
from decimal import Decimal

import pgtrigger
from django.conf import settings
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Func, Q, Value
from django.db.models.functions import Coalesce, Concat, Now, Upper
from django.utils.translation import gettext_lazy as _

from contracts.metering.meters import MeterUnit
from contracts.metering.plausibility import BACKWARDS
from contracts.models.contracts import SupplyPoint
from core.messages import Message, from_json
from core.models.fields import ExactField
from core.search import search_column
from core.templatetags.vorlauf import day
from core.triggers import audited, audited_in_bulk
from tariffs.models import Network
from tariffs.pricing.sheet import KWH


def _same_device() -> Func:
    """Number and register as a range, so that the exclusion constraint needs no `btree_gist` extension."""
    text = models.TextField()
    plain = Upper(
        Func("number", Value("[^[:alnum:]]"), Value(""), Value("g"), function="regexp_replace", output_field=text)
    )
    key = Concat(
        Func(plain, Value("0"), function="ltrim", output_field=text), Value("/"), "register", output_field=text
    )
    hashed = Func(key, Value(0), function="hashtextextended", output_field=models.BigIntegerField())
    return Func(hashed, hashed, Value("[]"), function="int8range", output_field=BigIntegerRangeField())


def digits_of_number() -> Func:
    """Without leading zeros. However a number is spelled, these stay the same, and in every locale of the database."""
    text = models.TextField()
    digits = Func("number", Value("[^0-9]"), Value(""), Value("g"), function="regexp_replace", output_field=text)
    return Func(digits, Value("0"), function="ltrim", output_field=text)


def _days_in_use() -> Func:
    """Without the day of removal, on which the meter may be fitted elsewhere."""
    end = Func("fitted_date", Coalesce("removed_date", Value(date.max)), function="greatest")
    return Func("fitted_date", end, function="daterange", output_field=DateRangeField())


class Meter(models.Model):
    """One register of a meter, for as long as it is fitted in one place: a supply point, or a network's plant."""

    supply_point = models.ForeignKey(
        SupplyPoint, models.PROTECT, null=True, blank=True, related_name="meters", verbose_name=_("supply point")
    )
    feeds = models.ForeignKey(
        Network, models.PROTECT, null=True, blank=True, related_name="feed_in_meters", verbose_name=_("feeds network")
    )
    number = models.CharField(_("meter number"), max_length=40, db_index=True)
    register = models.CharField(_("measures"), max_length=40, default=KWH)
    """`kwh`, or the key of a sheet's metered option."""
    unit = models.CharField(
        _("unit"), max_length=3, choices=[(unit.value, unit.value) for unit in MeterUnit], default=MeterUnit.KWH.value
    )
    digits = models.PositiveSmallIntegerField(
        _("digits before the decimal mark"), default=7, validators=[MinValueValidator(3), MaxValueValidator(12)]
    )
    size = ExactField(_("size (qp in m³/h)"), null=True, blank=True, validators=[MinValueValidator(0)])
    calibrated_to = models.PositiveSmallIntegerField(
        _("calibrated to the end of"), null=True, blank=True, validators=[MinValueValidator(1990)]
    )
    is_remote = models.BooleanField(_("can be read remotely"), default=False)
    fitted_date = models.DateField(_("fitted on"))
    start_value = ExactField(_("reading when fitted"), default=Decimal(0), validators=[MinValueValidator(0)])
    removed_date = models.DateField(_("removed on"), null=True, blank=True)
    search_text = search_column("number")

    class Meta:
        verbose_name = _("meter")
        verbose_name_plural = _("meters")
        ordering = ["number", "id"]
        indexes = [
            models.Index(digits_of_number(), name="meters_by_digits"),
            models.Index(name="meters_by_calibration", fields=["calibrated_to"], condition=Q(removed_date=None)),
        ]
        constraints = [
            models.CheckConstraint(
                name="meter_has_one_place",
                condition=Q(supply_point=None) ^ Q(feeds=None),
                violation_error_message=_("Give either the supply point or the network that the meter feeds."),
            ),
            models.CheckConstraint(
                name="meter_is_removed_after_it_is_fitted",
                condition=Q(removed_date=None) | Q(removed_date__gte=F("fitted_date")),
                violation_error_message=_("The meter is removed before it is fitted."),
            ),
            models.CheckConstraint(
                name="heat_is_measured_as_energy",
                condition=Q(register=KWH) ^ Q(unit=MeterUnit.CUBIC_METRE.value),
                violation_error_message=_("Heat is measured in kWh, MWh or GJ, and water in m³."),
            ),
            ExclusionConstraint(
                name="one_meter_of_a_number_at_a_time",
                expressions=[(_same_device(), "&&"), (_days_in_use(), "&&")],
                violation_error_message=_("Another meter with this number measures the same on some of these days."),
            ),
        ]
        triggers = [*audited_in_bulk(parent=("contracts_supplypoint", "supply_point_id"))]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if self.start_value is not None and self.digits and self.start_value >= 10 ** min(self.digits, 99):
            raise ValidationError(_("The reading when fitted has more digits than the meter."))


class Reading(models.Model):
    """The meter's state at the end of a day. A wrong one is rejected and stays, so the table is its own trail."""

    class State(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        DOUBTFUL = "doubtful", _("Doubtful")
        REJECTED = "rejected", _("Rejected")

    class Source(models.TextChoices):
        TYPED = "typed", _("Typed in")
        IMPORTED = "imported", _("Imported")
        REMOTE = "remote", _("Read remotely")
        CUSTOMER = "customer", _("Sent by the customer")
        ESTIMATE = "estimate", _("Estimated")

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="readings", db_index=False, verbose_name=_("meter"))
    date = models.DateField(_("date"))
    value = ExactField(_("reading"), validators=[MinValueValidator(0)])
    turns = models.PositiveSmallIntegerField(_("rollovers so far"), default=0, db_default=0, editable=False)
    peak_kw = ExactField(_("measured peak in kW"), null=True, blank=True, validators=[MinValueValidator(0)])
    source = models.CharField(_("source"), max_length=10, choices=Source.choices, default=Source.TYPED)
    state = models.CharField(_("status"), max_length=10, choices=State.choices, default=State.ACCEPTED, editable=False)
    cause = models.CharField(_("kind of doubt"), max_length=20, default="", db_default="", editable=False)
    """A `plausibility.Cause`. It stays when the operator confirms the reading."""
    doubt = models.JSONField(_("doubt"), null=True, editable=False)
    """A message, as `core.messages.to_json` writes it."""
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        db_index=False,
        related_name="+",
        verbose_name=_("entered by"),
    )
    entered_at = models.DateTimeField(_("entered at"), db_default=Now(), editable=False)

    class Meta:
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["meter", "date"]),
            models.Index(name="doubtful_readings", fields=["meter"], condition=Q(state="doubtful")),
            models.Index(name="doubted_readings", fields=["cause", "meter"], condition=~Q(cause="")),
            # Daily remote readings are nearly all of the table. These find the others without going through them.
            models.Index(name="peak_readings", fields=["meter", "date"], condition=Q(peak_kw__isnull=False)),
            models.Index(name="other_readings", fields=["id"], condition=~Q(state="accepted") | ~Q(source="remote")),
        ]
        constraints = [
            models.UniqueConstraint(
                name="one_accepted_reading_a_day", fields=["meter", "date"], condition=Q(state="accepted")
            )
        ]
        triggers = [
            audited(parent=("contracts_meter", "meter_id"), inserts=False),
            pgtrigger.ReadOnly(name="as_read", fields=["meter", "date", "value", "peak_kw", "source"]),
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
        ]

    def __str__(self) -> str:
        return f"{self.meter}, {day(self.date)}"

    @property
    def doubted_because(self) -> Message | None:
        return from_json(self.doubt) if self.doubt else None

    @property
    def runs_backwards(self) -> bool:
        return self.cause in BACKWARDS


class ColumnMapping(models.Model):
    """Which columns the operator chose for readings files with these headings."""

    headings = models.CharField(max_length=64, unique=True)
    """Their fingerprint."""
    columns = models.JSONField()

    def __str__(self) -> str:
        return self.headings
