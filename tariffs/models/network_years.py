"""What the law wants known about a network: by calendar year its energy, by month its weather."""

from decimal import Decimal
from fractions import Fraction

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.i18n import as_validation_error
from core.legal import Trading
from core.models.fields import ExactField
from core.models.legal import TRADING_LABELS, year_field
from core.triggers import audited
from tariffs.energy import (
    SOURCE_NAMES,
    TECHNOLOGY_NAMES,
    Burnt,
    FuelBalance,
    FuelUnit,
    Source,
    emission_factor,
    fuel_kwh,
)
from tariffs.models.networks import Network

SOURCE_LABELS = {key: _(name.template) for key, name in SOURCE_NAMES.items()}
TECHNOLOGY_LABELS = {key: _(name.template) for key, name in TECHNOLOGY_NAMES.items()}
_UNIT_LABELS = {
    FuelUnit.KWH: _("kWh, net calorific value"),
    FuelUnit.KWH_GROSS: _("kWh, gross calorific value"),
    FuelUnit.LITRE: _("litres"),
    FuelUnit.KG: "kg",
}
_SOURCES = [(key.value, label) for key, label in SOURCE_LABELS.items()]
_NOT_NEGATIVE = [MinValueValidator(0)]
_PERCENT = [MinValueValidator(0), MaxValueValidator(100)]
_OF_ITS_YEAR = ("tariffs_networkyear", "network_year_id")


class NetworkYear(models.Model):
    """What is left empty is missing on bills and on the public page."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="years", verbose_name=_("network"))
    year = year_field()
    is_provisional = models.BooleanField(
        _("provisional"),
        default=False,
        help_text=_("For a year that is still running or not yet worked out. Bills say so."),
    )
    delivered_mwh = ExactField(
        _("heat delivered to customers in MWh"), null=True, blank=True, validators=[MinValueValidator(Decimal("0.001"))]
    )
    losses_mwh = ExactField(
        _("network losses in MWh"),
        null=True,
        blank=True,
        validators=_NOT_NEGATIVE,
        help_text=_("Heat fed in less heat delivered. It must be published (AVBFernwärmeV § 1a)."),
    )
    primary_energy_factor = ExactField(
        _("primary energy factor"), null=True, blank=True, validators=[MinValueValidator(0), MaxValueValidator(5)]
    )
    renewable_percent = ExactField(_("renewable share in per cent"), null=True, blank=True, validators=_PERCENT)
    guarantees_of_origin = models.TextField(
        _("guarantees of origin"),
        max_length=1000,
        blank=True,
        help_text=_("Only if customers were promised a share of renewable energy or waste heat."),
    )
    taxes_and_levies = models.TextField(
        _("taxes, levies and duties"),
        max_length=1000,
        blank=True,
        help_text=_("Those that the prices contain beside VAT, such as energy tax or a concession fee, or “none”."),
    )
    remote_meter_costs = models.TextField(
        _("costs and savings of remotely read meters"),
        max_length=1000,
        blank=True,
        help_text=_("Printed for customers who have such a meter (FFVAV § 4)."),
    )
    mandatory_fuel_ct = ExactField(
        _("price of the mandatory fuel share in ct a kWh of heat, net"),
        null=True,
        blank=True,
        validators=_PERCENT,
        help_text=_("Only for a heating system under Gebäudemodernisierungsgesetz § 43(1)."),
    )

    class Meta:
        verbose_name = _("year of a network")
        verbose_name_plural = _("energy mix and CO₂")
        ordering = ["-year", "network__name"]
        constraints = [models.UniqueConstraint(name="one_record_per_network_and_year", fields=["network", "year"])]
        triggers = [audited(parent=("tariffs_network", "network_id"))]

    def __str__(self) -> str:
        return f"{self.network} {self.year}"

    @property
    def balance(self) -> FuelBalance | None:
        """None while the heat delivered, or the fuel behind an emitting part of the mix, is missing."""
        fuels = list(self.fuels.all())
        sources = {share.source for share in self.mix.all()}
        unexplained = (sources & _EMITTING) - {fuel.source for fuel in fuels}
        if self.delivered_mwh is None or unexplained or not (fuels or sources):
            return None
        return FuelBalance(fuels=tuple(fuel.burnt for fuel in fuels), delivered_kwh=self.delivered_mwh * 1000)


_EMITTING = {Source.NATURAL_GAS, Source.HEATING_OIL, Source.LIQUID_GAS, Source.COAL, Source.WASTE, Source.ELECTRICITY}


class MixShare(models.Model):
    network_year = models.ForeignKey(NetworkYear, models.CASCADE, related_name="mix")
    source = models.CharField(_("energy source"), max_length=12, choices=_SOURCES)
    technology = models.CharField(
        _("technology"), max_length=12, choices=[(key.value, label) for key, label in TECHNOLOGY_LABELS.items()]
    )
    percent = ExactField(_("share of the heat in per cent"), validators=_PERCENT)

    class Meta:
        verbose_name = _("share of the energy mix")
        verbose_name_plural = _("energy mix")
        ordering = ["-percent", "id"]
        triggers = [audited(parent=_OF_ITS_YEAR)]

    def __str__(self) -> str:
        return f"{self.get_source_display()}, {self.get_technology_display()}"


class Fuel(models.Model):
    network_year = models.ForeignKey(NetworkYear, models.CASCADE, related_name="fuels")
    source = models.CharField(_("fuel"), max_length=12, choices=_SOURCES)
    quantity = ExactField(_("quantity used"), validators=_NOT_NEGATIVE)
    unit = models.CharField(
        _("unit"),
        max_length=10,
        choices=[(key.value, label) for key, label in _UNIT_LABELS.items()],
        default=FuelUnit.KWH.value,
    )
    factor = ExactField(
        _("kg CO₂ a kWh"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(2)],
        help_text=_("Of net calorific value. Leave it empty for the statutory one of gas, heating oil or liquid gas."),
    )
    trading = models.CharField(
        _("CO₂ price"),
        max_length=10,
        choices=[*((key.value, label) for key, label in TRADING_LABELS.items()), ("none", _("No CO₂ price"))],
        default=Trading.NATIONAL.value,
    )
    heat_percent = ExactField(
        _("for heat, in per cent"),
        default=Decimal(100),
        validators=_PERCENT,
        help_text=_("Less than 100 for combined heat and power: the heat's part by ZuV 2020, Anhang 1 Teil 3."),
    )

    class Meta:
        verbose_name = _("fuel")
        verbose_name_plural = _("fuels used")
        ordering = ["id"]
        triggers = [audited(parent=_OF_ITS_YEAR)]

    def __str__(self) -> str:
        return self.get_source_display()

    def clean(self) -> None:
        if self.source in SOURCE_LABELS and self.unit in _UNIT_LABELS:
            with as_validation_error("unit"):
                fuel_kwh(Source(self.source), Decimal(0), FuelUnit(self.unit))
            with as_validation_error("factor"):
                emission_factor(Source(self.source), self.factor)

    @property
    def burnt(self) -> Burnt:
        source = Source(self.source)
        is_priced = self.trading in TRADING_LABELS and source is not Source.ELECTRICITY
        return Burnt(
            kwh=fuel_kwh(source, self.quantity, FuelUnit(self.unit)) * Fraction(self.heat_percent) / 100,
            factor=emission_factor(source, self.factor),
            trading=Trading(self.trading) if is_priced else None,
        )


class MonthlyDegreeDays(models.Model):
    """How cold a month really was. The shares of `Network.degree_days` say how cold it usually is."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="weather", verbose_name=_("network"))
    month = models.DateField(_("month"))
    value = ExactField(_("degree days"), validators=_NOT_NEGATIVE)

    class Meta:
        verbose_name = verbose_name_plural = _("degree days")
        ordering = ["-month"]
        constraints = [
            models.UniqueConstraint(name="degree_days_once_a_month", fields=["network", "month"]),
            models.CheckConstraint(name="degree_days_of_whole_months", condition=Q(month__day=1, value__gte=0)),
        ]
        triggers = [audited(parent=("tariffs_network", "network_id"))]

    def __str__(self) -> str:
        return f"{self.network}, {self.month:%m/%Y}"
