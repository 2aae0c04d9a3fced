from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.admin.forms import AdminForm, themed
from core.forms import NumberField
from core.templatetags.vorlauf import say
from tariffs.pricing.figures import option_value
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sample import STANDARD_CASES, SampleCustomer
from tariffs.pricing.sheet import KW, KWH, PEAK_KW, Kind, Option, OptionKind, Sheet


class SampleForm(AdminForm):
    """Asks only for what the heat prices or the connection prices depend on."""

    kw = NumberField(label=_("Capacity (kW)"))
    kwh = NumberField(label=_("Heat a year (kWh)"))
    peak_kw = NumberField(label=_("Measured peak (kW)"), required=False)

    def __init__(self, query: Any, *, sheet: Sheet) -> None:
        super().__init__({})
        used = {name for one in sheet.components if one.kind is not Kind.FEE for name in one.figures}
        self.heat_figures = {KW, KWH, *sheet.heat_figures}
        start: dict[str, Any] = {KW: STANDARD_CASES[0].capacity_kw, KWH: STANDARD_CASES[0].kwh}
        if PEAK_KW in used:
            start[PEAK_KW] = start[KW]
        else:
            del self.fields[PEAK_KW]
        for option in sheet.options:
            if option.key in used or any(other.at_most == option.key for other in sheet.options):
                self.fields[option.key], start[option.key] = themed(_field(option)), _usual(option)
        self.data = {name: query.get(name, start[name]) for name in self.fields}

    @property
    def heat_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in self.heat_figures]

    @property
    def connection_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.heat_figures]

    def customer(self) -> SampleCustomer:
        given = {name: value for name, value in self.cleaned_data.items() if value is not None}
        capacity, kwh = given.pop(KW), given.pop(KWH)
        options = {name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in given.items()}
        return SampleCustomer(STANDARD_CASES[0].name, capacity, kwh, options)


def _field(option: Option) -> forms.Field:
    if option.values:
        return forms.ChoiceField(
            label=option.label, choices=[(value, say(value_name(option, value))) for value in option.values]
        )
    return NumberField(label=f"{option.label} ({option.unit})" if option.unit else option.label, required=False)


def _usual(option: Option) -> str | Decimal | None:
    if option.default is not None:
        value = option_value(option, option.default)
        return value if option.values else Decimal(value)
    return "no" if option.kind is OptionKind.YES_NO else next(iter(option.values), None)
