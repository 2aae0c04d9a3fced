"""The two steps to a new contract: whom, where and which tariff; then all that this leaves open."""

from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.admin.customers import country_field
from contracts.admin.panels import search_field
from contracts.admin.terms_forms import OptionsForm, capacity_field
from contracts.metering.meters import MeterUnit
from contracts.models import Contract, Customer, Meter, SupplyPoint
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField
from core.models.fields import ExactField
from tariffs.models import Tariff
from tariffs.pricing.sheet import KWH
from tariffs.queries.sheets import load_catalogue

_ADDRESS = ("street", "postcode", "town")


class PartiesForm(AdminForm):
    customer = search_field(
        Contract, "customer", label=_("Customer"), required=False, help_text=_("Leave it empty for a new customer.")
    )
    supply_point = search_field(
        Contract,
        "supply_point",
        label=_("Supply point"),
        required=False,
        help_text=_("Leave it empty for a new supply point."),
    )
    tariff = forms.ModelChoiceField(
        Tariff.objects.filter(is_open=True).select_related("network"), label=_("Tariff"), empty_label="–"
    )

    def clean(self) -> dict[str, Any]:
        point, tariff = self.cleaned_data.get("supply_point"), self.cleaned_data.get("tariff")
        if point and tariff and point.network_id != tariff.network_id:
            text = _("The supply point lies in the network “%(name)s”. Choose a tariff of that network.")
            self.add_error("tariff", text % {"name": point.network})
        return self.cleaned_data


def _field(column: Any, **options: Any) -> Any:
    exact = {ExactField: NumberField, models.DateField: DayField}.get(type(column))
    return themed(column.formfield(form_class=exact) if exact else column.formfield(**options))


class _CustomerForm(forms.ModelForm):
    title = _("New customer")
    country = country_field()

    class Meta:
        model = Customer
        fields = [
            *("name", "care_of", "kind", "street", "postcode", "town", "country"),
            *("email", "phone", "delivery", "number"),
        ]
        formfield_callback = _field


class _SupplyPointForm(forms.ModelForm):
    title = _("New supply point")
    text = _("Leave the address empty if it is the customer's.")
    owner = search_field(
        SupplyPoint, "owner", label=_("Owner"), required=False, help_text=_("Leave it empty if that is the customer.")
    )

    class Meta:
        model = SupplyPoint
        fields = ["street", "postcode", "town", "label", "category", "expected_kwh", "owner"]
        formfield_callback = _field

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in _ADDRESS:
            self.fields[name].required = False

    def clean(self) -> dict[str, Any]:
        empty = [name for name in _ADDRESS if self.cleaned_data.get(name) == ""]
        if len(empty) < len(_ADDRESS):
            for name in empty:
                self.add_error(name, _("Give the whole address, or none of it."))
        return self.cleaned_data


class _MeterForm(forms.ModelForm):
    title = _("Heat meter")
    text = _("Leave this empty if the meter is fitted later.")
    unit = themed(
        forms.ChoiceField(
            label=_("Unit"),
            choices=[(unit.value, unit.value) for unit in MeterUnit if unit is not MeterUnit.CUBIC_METRE],
            initial=MeterUnit.KWH.value,
        )
    )

    class Meta:
        model = Meter
        fields = ["number", "unit", "digits", "start_value", "fitted_date", "calibrated_to", "is_remote"]
        formfield_callback = _field

    def __init__(self, data: Any, *, prefix: str) -> None:
        super().__init__(data, prefix=prefix, empty_permitted=True, use_required_attribute=False)
        self.fields["fitted_date"].required = False
        self.fields["fitted_date"].help_text = _("Leave it empty for the first day of supply.")
        # A forgotten reading must not pass for a new meter's zero.
        self.initial["start_value"] = self.fields["start_value"].initial = None


class _ContractForm(forms.ModelForm):
    title = _("Contract")

    class Meta:
        model = Contract
        fields = [
            *("start_date", "signed_date", "number", "rhythm", "instalments", "billed_elsewhere_to"),
            *("term_years", "renewal_years", "notice_months"),
        ]
        formfield_callback = _field


class _TermsForm(OptionsForm):
    title = _("Capacity and options")
    capacity_kw = capacity_field(_("Capacity in kW"))


class Opening(AdminForm):
    """The second step, made of one form for each record that is new. It yields the arguments of `open_contract`."""

    def __init__(
        self,
        data: Any = None,
        files: Any = None,
        *,
        customer: Customer | None,
        supply_point: SupplyPoint | None,
        tariff: Tariff,
        **kwargs: Any,
    ) -> None:
        super().__init__(data, files, **kwargs)
        self.known_customer, self.known_point, self.tariff = customer, supply_point, tariff
        has_meter = supply_point and supply_point.meters.filter(register=KWH, removed_date=None).exists()
        self.customer = None if customer else _CustomerForm(data, prefix="customer")
        self.point = None if supply_point else _SupplyPointForm(data, prefix="point")
        self.meter = None if has_meter else _MeterForm(data, prefix="meter")
        self.contract = _ContractForm(data, prefix="contract")
        self.terms = _TermsForm(data, sheets=load_catalogue([tariff.pk]).tariffs[str(tariff.pk)])
        self.parts = [part for part in (self.customer, self.point, self.contract, self.terms, self.meter) if part]

    @property
    def media(self) -> forms.Media:
        return sum((part.media for part in self.parts), forms.Media())

    def clean(self) -> dict[str, Any]:
        for part in self.parts:
            part.full_clean()
        start, capacity = self.contract.cleaned_data.get("start_date"), self.terms.cleaned_data.get("capacity_kw")
        if start and capacity is not None:
            self.terms.require_options(day=start, capacity_kw=capacity)
        customer: Any = self.customer.instance if self.customer else self.known_customer
        point: Any = self.point.instance if self.point else self.known_point
        if self.point and not self.point.errors and not point.street:
            point.street, point.postcode, point.town = customer.street, customer.postcode, customer.town
            if customer.country != "DE":
                self.point.add_error(
                    "street", _("The customer lives abroad, so the supply point needs its own address.")
                )
        if any(part.errors for part in self.parts):
            raise forms.ValidationError(_("Nothing has been saved yet. Please correct the marked fields."))
        meter = self.meter.instance if self.meter and self.meter.has_changed() else None
        if meter:
            meter.fitted_date = meter.fitted_date or start
        return {
            "contract": self.contract.instance,
            "customer": customer,
            "supply_point": point,
            "meter": meter,
            "tariff": self.tariff,
            "capacity_kw": capacity,
            "options": self.terms.options(),
        }
