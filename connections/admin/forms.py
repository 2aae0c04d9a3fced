"""The forms of an order's other steps."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils.translation import gettext_lazy as _

from billing.admin.account_steps import OnceForm
from connections.models import Order
from connections.services.orders import CONTACT, SITE
from contracts.admin.panels import search_field
from contracts.admin.terms_forms import OptionsForm
from contracts.metering.meters import MeterUnit
from contracts.models import Contract, Meter
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField, UploadField
from core.models.fields import ExactField
from tariffs.models import Tariff

_FILE_HELP = _("PDF, PNG or JPEG, up to 10 MB.")
_METER = ("number", "digits", "start_value", "calibrated_to", "is_remote")
_CONTRACT = ("rhythm", "instalments", "term_years")


def _field(model: Any, name: str) -> Any:
    column = model._meta.get_field(name)
    exact = {"form_class": NumberField} if type(column) is ExactField else {}
    return themed(column.formfield(**exact))


def _reason(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=1000, widget=forms.Textarea(attrs={"rows": 3}), **options)


class OrderForm(OnceForm):
    """For a new order, and for correcting one."""

    tariff = forms.ModelChoiceField(Tariff.objects.select_related("network"), label=_("Tariff"), empty_label="–")
    customer = search_field(
        Order,
        "customer",
        label=_("Customer"),
        required=False,
        help_text=_("Only if you are sure who is asking. Otherwise the first quote makes a new customer."),
    )

    def __init__(self, *args: Any, order: Order, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.order = order
        if order.customer_id:
            del self.fields["customer"]
        names = [*(() if order.customer_id else CONTACT), *SITE, "expected_kwh", *(() if order.pk else ["message"])]
        for name in names:
            self.fields[name] = _field(Order, name)
            self.fields[name].initial = getattr(order, name)
            self.fields[name].required &= name not in CONTACT[1:]
        self.fields["tariff"].initial = order.tariff_id

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "customer" in self.fields and not data.get("customer"):
            for name in ("name", "street", "postcode", "town"):
                if data.get(name) == "":
                    self.add_error(name, _("Give this, or choose a customer."))
        return data

    @staticmethod
    def filled(order: Order, data: Mapping[str, Any]) -> Order:
        for name in data.keys() - {"token"}:
            setattr(order, name, data[name])
        return order


class FollowUpForm(OnceForm):
    kind = forms.TypedChoiceField(label=_("Kind of work"), widget=forms.RadioSelect, coerce=Order.Kind)
    message = _reason(_("What is to be done"), required=False)

    def __init__(self, *args: Any, kinds: Sequence[Order.Kind], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["kind"].choices = [(kind.value, kind.label) for kind in kinds]  # type: ignore[attr-defined]


class WorkForm(FollowUpForm):
    supply_point = search_field(
        Order, "supply_point", label=_("Supply point"), help_text=_("Its owner gets the quote.")
    )
    field_order = ["supply_point"]


class PaperForm(AdminForm):
    version = forms.IntegerField(widget=forms.HiddenInput)
    day = DayField(label=_("Signed on"))
    starts_early = forms.BooleanField(
        label=_("The customer asks us to start within the time to withdraw"), required=False
    )
    scan = UploadField(label=_("The signed order"), required=False, help_text=_FILE_HELP)


class ScheduleForm(AdminForm):
    day = DayField(label=_("The work starts on"))
    starts_early = forms.BooleanField(
        label=_("The customer asks us to start within the time to withdraw"), required=False
    )

    def __init__(self, *args: Any, may_withdraw: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not may_withdraw:
            del self.fields["starts_early"]


class AdvanceForm(OnceForm):
    gross = NumberField(label=_("Amount in €, VAT included"))


class AbandonedForm(AdminForm):
    label = forms.CharField(label=_("Text on the bill"), max_length=200)
    net = NumberField(label=_("Net amount in €"))
    day = DayField(label=_("The work was completed on"))


class ApplicationForm(AdminForm):
    reference = forms.CharField(label=_("Reference of the application"), max_length=80, required=False)


class GrantForm(AdminForm):
    granted = NumberField(label=_("Amount granted in €"), help_text=_("Enter 0 if it was refused."))


class CancelForm(AdminForm):
    reason = _reason(_("Reason"), help_text=_("The customer reads it."))


class AttachForm(OnceForm):
    upload = UploadField(label=_("File"), help_text=_FILE_HELP)
    is_internal = forms.BooleanField(label=_("Only for the office"), required=False, initial=True)


class CommissionForm(OptionsForm):
    """Only what the order does not know."""

    day = DayField(label=_("First day of supply"))

    def __init__(self, *args: Any, expected_kwh: Decimal | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        units = [(unit.value, unit.value) for unit in MeterUnit if unit is not MeterUnit.CUBIC_METRE]
        self.fields |= {name: _field(Meter, name) for name in _METER} | {
            name: _field(Contract, name) for name in _CONTRACT
        }
        self.fields["unit"] = themed(forms.ChoiceField(label=_("Unit"), choices=units))
        self.fields["expected_kwh"] = _field(Order, "expected_kwh")
        self.fields["expected_kwh"].initial = expected_kwh
        # A forgotten reading must not pass for a new meter's zero.
        self.fields["start_value"].initial = None
        self.order_fields(["day", "number", "start_value", "unit", *_METER, "expected_kwh"])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        return {
            "contract": Contract(start_date=data["day"], **{name: data[name] for name in _CONTRACT}),
            "meter": Meter(unit=data["unit"], **{name: data[name] for name in _METER}),
            "expected_kwh": data["expected_kwh"],
            "options": self.options(),
        }


class LastReadingsForm(AdminForm):
    def __init__(self, *args: Any, meters: Iterable[Meter], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for meter in meters:
            label = _("Last reading of meter %(number)s in %(unit)s") % {"number": meter.number, "unit": meter.unit}
            field = NumberField(
                label=label,
                required=False,
                validators=[MinValueValidator(0)],
                help_text=_("Leave it empty if the meter cannot be read."),
            )
            self.fields[str(meter.pk)] = themed(field)
