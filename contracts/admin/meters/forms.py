"""The forms for one meter or one reading."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from contracts.metering.meters import MeterUnit
from contracts.models import Meter
from contracts.queries.meters import register_labels
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField
from core.i18n import language
from core.parsing import number_readings
from tariffs.pricing.sheet import KWH


class ReadingField(NumberField):
    """A display in MWh, GJ or m³ shows a decimal point, so `12.345` is not taken for twelve thousand."""

    def __init__(self, *, unit: str | None, **options: Any) -> None:
        super().__init__(**options)
        self.unit = unit

    def to_python(self, value: Any) -> Decimal | None:
        readings = number_readings(value) if isinstance(value, str) and "." in value else {}
        if language() == "de" and self.unit != MeterUnit.KWH and len(set(readings.values())) > 1:
            raise ValidationError(
                _("Write %(fraction)s with a decimal comma, or %(whole)s without a point."),
                params={"fraction": f"{readings['.']:f}".replace(".", ","), "whole": f"{readings[',']:f}"},
            )
        return super().to_python(value)


def _reading_field(label: Any, *, unit: str | None, **options: Any) -> forms.Field:
    return themed(ReadingField(label=label, unit=unit, **options))


def _in_unit(label: Any, meter: Meter) -> str:
    return f"{label} ({meter.unit})"


class MeterForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "register" not in self.fields:
            return
        labels = register_labels()
        labels.setdefault(self.instance.register, self.instance.register)
        self.fields["register"] = themed(
            forms.ChoiceField(
                label=self.fields["register"].label,
                choices=list(labels.items()),
                initial=KWH,
                help_text=_("Water appears here once an approved price sheet charges for it."),
            )
        )
        start = self.fields["start_value"]
        self.fields["start_value"] = _reading_field(start.label, unit=self.data.get("unit"), initial=Decimal(0))
        self.fields["feeds"].help_text = _("Only for a meter at the plant, which has no supply point.")
        self.fields["calibrated_to"].help_text = _("The last year in which it may be used for billing.")


class ReadingForm(AdminForm):
    day = DayField(label=_("Date"), help_text=_("A reading is the meter's state at the end of its day."))
    peak_kw = NumberField(label=_("Measured peak in kW"), required=False, help_text=_("Only for demand prices."))

    def __init__(self, *args: Any, meter: Meter, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["value"] = _reading_field(_in_unit(_("Reading"), meter), unit=meter.unit)
        self.order_fields(["day", "value"])
        if meter.register != KWH:
            del self.fields["peak_kw"]


class RemovalForm(ReadingForm):
    is_unreadable = forms.BooleanField(
        label=_("The meter can no longer be read"),
        required=False,
        help_text=_("Billing then estimates its last reading."),
    )

    def __init__(self, *args: Any, meter: Meter, **kwargs: Any) -> None:
        super().__init__(*args, meter=meter, **kwargs)
        self.fields["day"].help_text = ""
        self.fields["value"].label = _in_unit(_("Last reading of meter %(meter)s") % {"meter": meter}, meter)
        self.fields["value"].required = False
        self.order_fields(["day", "value", "is_unreadable"])

    def clean(self) -> None:
        if "value" in self.cleaned_data and (self.cleaned_data["value"] is None) != self.cleaned_data["is_unreadable"]:
            self.add_error("value", _("Either enter the last reading, or say that the meter cannot be read."))


class ExchangeForm(RemovalForm):
    NEW_METER = ("number", "unit", "start_value", "digits", "size", "calibrated_to", "is_remote")

    def __init__(self, *args: Any, meter: Meter, **kwargs: Any) -> None:
        super().__init__(*args, meter=meter, **kwargs)
        own = forms.fields_for_model(Meter, fields=self.NEW_METER, field_classes={"size": NumberField})
        own["start_value"] = ReadingField(label=own["start_value"].label, unit=self.data.get("unit"))
        self.fields.update({name: themed(field) for name, field in own.items()})

    @property
    def old_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.NEW_METER]

    @property
    def new_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.NEW_METER]
