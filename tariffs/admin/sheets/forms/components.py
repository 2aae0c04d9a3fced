from dataclasses import fields
from itertools import takewhile
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField
from core.schema import FieldPath
from core.templatetags.vorlauf import say
from core.values import replace
from core.vat import VatClass
from tariffs.admin.sheets.forms.base import (
    NOT_CHOSEN,
    Group,
    KeyField,
    PartForm,
    TextField,
    enum_field,
    key_choice,
    made_key,
    months_field,
    note_field,
    number_figures,
    offer,
)
from tariffs.admin.sheets.forms.tables import RowForm
from tariffs.pricing.editing import put
from tariffs.pricing.presentation import PURPOSE_NAMES, VAT_CLASS_NAMES, value_name
from tariffs.pricing.sheet import KW, KWH, Component, Condition, FactorRow, Kind, Per, Purpose, Row, Sheet, Unit

PRESETS: dict[str, dict[str, Any]] = {
    "energy": {"label": _("Energy price"), "charged_on": KWH, "unit": Unit.CT_PER_KWH},
    "base": {"label": _("Base price"), "charged_on": KW, "per": Per.YEAR},
    "meter": {"label": _("Meter fee"), "per": Per.MONTH},
    "connection": {"label": _("House connection"), "kind": Kind.CONNECTION, "vat": VatClass.STANDARD},
    "reminder": {"label": _("Reminder fee"), "kind": Kind.FEE, "purpose": Purpose.REMINDER, "vat": VatClass.NONE},
}
"""The usual prices, as far as they can be filled in beforehand."""


class PriceRow(RowForm):
    up_to = NumberField(label=_("Up to and including"))
    price = NumberField(label=_("Price"))
    flat = forms.BooleanField(label=_("Flat amount in €"))
    on_request = forms.BooleanField(label=_("On request"))
    printed_from = NumberField(label=_("Printed lower limit"))
    printed_gross = NumberField(label=_("Printed gross price"))
    starting_price = NumberField(label=_("Starting price of the clause"))
    entitled = NumberField(label=_("Price that the clause allows"))

    rare = ("printed_from", "printed_gross", "starting_price", "entitled")


class MultiplierRow(RowForm):
    up_to = NumberField(label=_("Up to and including"))
    factor = NumberField(label=_("Multiplier"))

    needed = ("factor",)


class ConditionRow(RowForm):
    figure = forms.ChoiceField(label=_("Depends on"))
    one_of = forms.MultipleChoiceField(label=_("Is one of"), widget=forms.CheckboxSelectMultiple)
    above = NumberField(label=_("Above"))
    up_to = NumberField(label=_("Up to and including"))

    needed = ("figure",)

    def __init__(self, *args: Any, sheet: Sheet, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        listed = [option for option in sheet.options if option.values]
        offer(self, "figure", [NOT_CHOSEN, *((option.key, option.label) for option in listed), *number_figures(sheet)])
        values = [(f"{one.key}:{value}", say(value_name(one, value))) for one in listed for value in one.values]
        offer(self, "one_of", values)


def _condition(row: dict[str, Any]) -> Condition:
    picked = (value.split(":") for value in row["one_of"])
    return replace(Condition(**row), one_of=tuple(value for figure, value in picked if figure == row["figure"]))


class ComponentForm(PartForm):
    label = TextField(label=_("Name"), help_text=_("As it stands on the bill."))
    kind = enum_field(
        {
            Kind.HEAT: _("Heat price, on the regular bill"),
            Kind.CONNECTION: _("Connection costs"),
            Kind.CONTRIBUTION: _("Network contribution"),
            Kind.SUBSIDY: _("Subsidy, deducted from a quote"),
            Kind.ESTIMATE: _("Guide price, not binding"),
            Kind.FEE: _("Fee"),
        },
        label=_("Kind"),
    )
    purpose = enum_field(
        PURPOSE_NAMES, required=False, label=_("Occasion"), help_text=_("By this, Vorlauf finds the fee.")
    )
    charged_on = key_choice(_("Charged on"), _("For another quantity, such as metres of pipe, first add an option."))
    unit = enum_field(
        {unit: unit.value.replace("EUR", "€") for unit in Unit},
        label=_("Unit of the price"),
        help_text=_("Choose € also for a price per kW, metre or piece."),
    )
    of = forms.MultipleChoiceField(
        label=_("Percentage of these prices"), required=False, widget=forms.CheckboxSelectMultiple
    )
    per = enum_field(
        {Per.YEAR: _("per year"), Per.MONTH: _("per month")}, required=False, label=_("Charged per month or year")
    )
    vat = enum_field(VAT_CLASS_NAMES, label=_("VAT class"))
    pricing = forms.ChoiceField(
        label=_("Form of the price"),
        widget=forms.RadioSelect,
        choices=[
            ("single", _("One price")),
            ("tiers", _("Tiers: each part of the quantity has its own price")),
            ("bands", _("Bands: the whole quantity has the price of its band")),
            ("on_request", _("On request")),
        ],
    )
    price = NumberField(label=_("Price"), required=False, help_text=_("Net, with as many places as the sheet prints."))
    includes_vat_percent = NumberField(
        label=_("Agreed gross, at this VAT rate (%)"),
        required=False,
        help_text=_("Leave empty for net prices. With 19, the prices here are final prices that include 19 per cent."),
    )
    bands_by = key_choice(
        _("The band is picked by"), _("For another figure, such as the meter size, first add an option.")
    )
    clause = key_choice(
        _("Price clause"), _("A new one is added on the price sheet's page, where you tick its prices.")
    )
    starting_price = NumberField(
        label=_("Starting price of the clause"),
        required=False,
        help_text=_("What a fixed-base clause starts from. If empty, that is the price above."),
    )
    entitled = NumberField(
        label=_("Price that the clause allows"), required=False, help_text=_("Only if less than that is charged.")
    )
    round_up = forms.BooleanField(
        label=_("Each started unit counts in full"), required=False, help_text=_("12.3 kW is then charged as 13 kW.")
    )
    included_quantity = NumberField(
        label=_("Included quantity"), required=False, help_text=_("Only what is above it is charged. Heat: kWh a year.")
    )
    minimum_quantity = NumberField(
        label=_("Minimum quantity"), required=False, help_text=_("For heat, the minimum take in kWh a year.")
    )
    minimum_amount = NumberField(label=_("Minimum amount in €"), required=False)
    factor_by = key_choice(
        _("The multiplier is picked by"),
        _("For a surcharge by return temperature, first add an option for that temperature."),
    )
    months = months_field(_("Only in these months"), _("Tick none for the whole year."))
    valid_from = DayField(label=_("Charged from"), required=False)
    valid_to = DayField(label=_("Charged until"), required=False)
    awaited_from = DayField(
        label=_("Not yet known from"), required=False, help_text=_("Bills that need this price from that day on wait.")
    )
    printed_gross = NumberField(
        label=_("Printed gross price"), required=False, help_text=_("Only to check it. The net price governs.")
    )
    note = note_field(_("Note"), _("Printed with the price."))
    key = KeyField(
        label=_("Short name"),
        required=False,
        help_text=_("Made from the name if left empty. Contracts refer to it, so keep it from version to version."),
    )

    groups = [
        Group("", ("label", "kind", "purpose", "charged_on", "unit", "per", "vat", "of")),
        Group("", ("pricing", "price", "bands_by", "includes_vat_percent", "rows")),
        Group(_("Price clause"), ("clause", "starting_price", "entitled"), is_rare=True),
        Group(
            _("Minimum and included quantity"),
            ("minimum_quantity", "included_quantity", "minimum_amount", "round_up"),
            is_rare=True,
        ),
        Group(_("Conditions"), ("when",), is_rare=True),
        Group(_("Multipliers"), ("factor_by", "factors"), is_rare=True),
        Group(_("Months and dates"), ("months", "valid_from", "valid_to", "awaited_from"), is_rare=True),
        Group(_("More"), ("printed_gross", "key", "note"), is_rare=True),
    ]
    aliases = {"tiers": "rows", "bands": "rows"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sheet, part = self.sheet, self.part
        figures = number_figures(sheet)
        metered = ",".join(key for key, _name in figures if sheet.is_metered(key))
        self.shown_when = {
            "purpose": "kind:fee",
            "per": f"kind:heat charged_on!{metered}",
            "of": "unit:%",
            "price": "pricing:single",
            "printed_gross": "pricing:single",
            "starting_price": "pricing:single",
            "entitled": "pricing:single",
            "rows": "pricing:tiers,bands",
            "bands_by": "pricing:bands",
            "factors": "factor_by!",
        }
        offer(self, "charged_on", [("", _("Nothing: a flat price")), *figures])
        offer(self, "bands_by", [("", _("The quantity that is charged")), *figures])
        offer(self, "factor_by", [NOT_CHOSEN, *figures])
        offer(self, "clause", [NOT_CHOSEN, *((clause.key, clause.label) for clause in sheet.clauses)])
        offer(self, "of", [(one.key, one.label) for one in takewhile(lambda one: one != part, sheet.components)])
        self._add_tables()

    def _add_tables(self) -> None:
        part = self.part
        self.add_table(
            "rows",
            PriceRow,
            label=_("Tiers or bands"),
            rows=map(vars, part.tiers or part.bands if part else ()),
            help_text=_(
                "A row starts just above the one before. Limits for heat are in kWh a year. "
                "Leave the last limit empty unless nothing is priced above it."
            ),
        )
        self.add_table("factors", MultiplierRow, label=_("Multipliers"), rows=map(vars, part.factors if part else ()))
        self.add_table(
            "when",
            ConditionRow,
            label=_("Charged only if"),
            rows=[
                vars(one) | {"one_of": [f"{one.figure}:{value}" for value in one.one_of]}
                for one in (part.when if part else ())
            ],
            help_text=_("All rows must hold. Tick the values of a choice, or give limits for a number."),
            sheet=self.sheet,
        )

    def initial_values(self) -> dict[str, Any]:
        pricing = next((name for name in ("tiers", "bands", "on_request") if getattr(self.part, name, None)), "single")
        return super().initial_values() | {"pricing": pricing}

    def check(self) -> None:
        self.need("price", "rows", "factors")

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        rows, pricing = tuple(Row(**row) for row in self.rows("rows")), data["pricing"]
        others = [one.key for one in self.sheet.components if one != self.part]
        values = {field.name: data[field.name] for field in fields(Component) if field.name in data}
        values |= {
            "key": data["key"] or made_key(data["label"], others),
            "of": tuple(data["of"]),
            "months": tuple(data["months"]),
            "on_request": pricing == "on_request",
            "tiers": rows if pricing == "tiers" else (),
            "bands": rows if pricing == "bands" else (),
            "factors": tuple(FactorRow(**row) for row in self.rows("factors")),
            "when": tuple(map(_condition, self.rows("when"))),
        }
        components, position = put(self.sheet.components, Component(**values), instead_of=self.part)
        return replace(self.sheet, components=components), ("components", position)
