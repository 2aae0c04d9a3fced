from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField
from core.schema import FieldPath
from core.values import replace
from tariffs.admin.sheets.forms.base import Group, PartForm, TextField, enum_field, month_choices, note_field
from tariffs.admin.sheets.forms.tables import RowForm
from tariffs.pricing.sheet import Sheet, YearlyPrices

_BASICS = ("name", "valid_from", "valid_to", "heat_valid_to", "billing_year_start_month", "yearly_prices")
_RATES = ("printed_vat_percent", "interest_margin_consumer", "interest_margin_business")


class NoteRow(RowForm):
    text = note_field(_("Note"))


class HeaderForm(PartForm):
    name = TextField(label=_("Title"), help_text=_("As customers see it above the prices."))
    valid_from = DayField(label=_("Valid from"))
    valid_to = DayField(
        label=_("Last day of all prices"),
        required=False,
        help_text=_("Only if the sheet prints one. Otherwise it holds until the next version starts."),
    )
    heat_valid_to = DayField(
        label=_("Last day of the heat prices"),
        required=False,
        help_text=_("If they expire while fees and connection prices stay in force."),
    )
    billing_year_start_month = forms.TypedChoiceField(
        label=_("First month of the billing year"), choices=month_choices, coerce=int
    )
    yearly_prices = enum_field(
        {YearlyPrices.DAYS: _("by the day"), YearlyPrices.TWELFTHS: _("in monthly twelfths")},
        label=_("Yearly prices for part of a year"),
    )
    printed_vat_percent = NumberField(
        label=_("VAT in the printed gross prices (%)"),
        required=False,
        help_text=_("Only to check the printed prices. Bills take their rate from the VAT table."),
    )
    interest_margin_consumer = NumberField(
        label=_("Default interest for consumers"),
        required=False,
        help_text=_("Points above the base rate, if the sheet names its own."),
    )
    interest_margin_business = NumberField(
        label=_("Default interest for businesses"),
        required=False,
        help_text=_("Points above the base rate, if the sheet names its own."),
    )

    groups = [Group("", (*_BASICS, "notes")), Group(_("Printed VAT and default interest"), _RATES, is_rare=True)]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_table("notes", NoteRow, label=_("Notes"), rows=[{"text": note} for note in self.sheet.notes])

    def initial_values(self) -> dict[str, Any]:
        return dict(vars(self.sheet))

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        notes = tuple(row["text"] for row in self.rows("notes"))
        return replace(self.sheet, notes=notes, **{name: data[name] for name in (*_BASICS, *_RATES)}), ()
