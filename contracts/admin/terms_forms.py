"""Forms for a contract's terms. A sheet's options become fields with the sheet's own labels."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _

from contracts.models import Rhythm
from contracts.rules.options import asked_options, missing_options, sheets_from
from contracts.rules.requests import billing_mode_day
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField
from core.messages import Message
from core.templatetags.vorlauf import say
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sheet import Option, OptionKind, Sheet


def capacity_field(label: Any) -> NumberField:
    return NumberField(label=label, validators=[MinValueValidator(0)])


def option_field(option: Option, stored: str | None) -> forms.Field:
    default = "no" if option.default is None and option.kind is OptionKind.YES_NO else option.default
    hint = "" if default is None else say(Message("Unless given: %(value)s.", value=value_name(option, default)))
    if option.values:
        choices = [("", "–"), *((value, say(value_name(option, value))) for value in option.values)]
        field: forms.Field = forms.ChoiceField(label=option.label, choices=choices, initial=stored)
    else:
        label = f"{option.label} ({option.unit})" if option.unit else option.label
        is_number = stored is not None and stored.replace(".", "", 1).isdigit()
        initial = Decimal(stored) if stored and is_number else None
        field = NumberField(label=label, initial=initial, validators=[MinValueValidator(0)])
    # The theme prints help texts as HTML, and these hold a sheet's words.
    field.required, field.help_text = False, escape(hint)
    return themed(field)


class OptionsForm(AdminForm):
    """`stored` are the contract's options so far. Those that the form does not ask for are kept."""

    def __init__(
        self, *args: Any, sheets: Sequence[Sheet], stored: Mapping[str, str] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.sheets, self.stored = sheets, dict(stored or {})
        self.asked = asked_options(sheets)
        for option in self.asked:
            self.fields[f"option_{option.key}"] = option_field(option, self.stored.get(option.key))

    def options(self) -> dict[str, str]:
        options = dict(self.stored)
        for option in self.asked:
            options.pop(option.key, None)
            value = self.cleaned_data.get(f"option_{option.key}")
            if value is not None and value != "":
                options[option.key] = f"{value:f}" if isinstance(value, Decimal) else value
        return options

    def require_options(self, *, day: date, capacity_kw: Decimal) -> None:
        for key in missing_options(sheets_from(self.sheets, day), capacity_kw=capacity_kw, options=self.options()):
            if f"option_{key}" not in self.errors:
                self.add_error(f"option_{key}", _("The price depends on this."))


class TermsForm(OptionsForm):
    valid_from = DayField(label=_("Valid from"))
    capacity_kw = capacity_field(_("Capacity in kW"))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "valid_from" in data and "capacity_kw" in data:
            self.require_options(day=data["valid_from"], capacity_kw=data["capacity_kw"])
        return data | {"options": self.options()}


class BillingModeForm(OptionsForm):
    requested_date = DayField(label=_("The request arrived on"))
    rhythm = forms.TypedChoiceField(label=_("Billing"), choices=Rhythm.choices, coerce=lambda text: Rhythm(int(text)))

    def __init__(self, *args: Any, capacity_kw: Decimal, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.capacity_kw = capacity_kw

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "requested_date" in data:
            self.require_options(day=billing_mode_day(data["requested_date"]), capacity_kw=self.capacity_kw)
        return data | {"options": self.options()}


class CapacityForm(AdminForm):
    capacity_kw = capacity_field(_("New capacity in kW"))
    requested_date = DayField(label=_("The request arrived on"))
    valid_from = DayField(
        label=_("Valid from"), required=False, help_text=_("Leave it empty for the earliest day that the law gives.")
    )
    proof = forms.CharField(
        label=_("Proof of the switch to renewable energy"),
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text=_("For a cut of more than half: which document the customer has shown."),
    )
    reason = forms.CharField(
        label=_("Reason for an exception"),
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text=_("Only if you have agreed to more than the law gives the customer."),
    )


class EndForm(AdminForm):
    last_day = DayField(label=_("Last day of supply"))
