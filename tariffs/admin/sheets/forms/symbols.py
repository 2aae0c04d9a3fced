from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField
from core.schema import FieldPath
from core.templatetags.vorlauf import number
from tariffs.admin.sheets.forms.base import NOT_CHOSEN, Group, PartForm, TextField, enum_field, offer
from tariffs.admin.sheets.forms.tables import RowForm
from tariffs.models import IndexSeries
from tariffs.pricing.clause import Clause, DatedValue, Symbol, Window, WindowUnit
from tariffs.pricing.clause_presentation import ROLE_NAMES
from tariffs.pricing.clause_validation import MAX_WINDOW_YEARS
from tariffs.pricing.editing import put, with_found_symbols
from tariffs.pricing.sheet import Sheet

_AS_TYPED = ("name", "label", "role", "unit", "source", "value", "series", "weighted_by", "base_symbol", "base_value")
_REACH = 12 * MAX_WINDOW_YEARS


class DatedRow(RowForm):
    valid_from = DayField(label=_("Valid from"))
    valid_to = DayField(label=_("Valid until"))
    value = NumberField(label=_("Value"))

    needed = ("valid_from", "value")


class WindowForm(forms.Form):
    """People count backwards from the change, so the signs are the opposite of the sheet's."""

    window_unit = enum_field(
        {WindowUnit.MONTH: _("Months"), WindowUnit.QUARTER: _("Quarters"), WindowUnit.YEAR: _("Years")},
        required=False,
        label=_("The window counts"),
    )
    first = forms.IntegerField(
        label=_("From so many before the change"),
        required=False,
        min_value=-_REACH,
        max_value=_REACH,
        help_text=_("0 is the month, quarter or year of the change, 1 the one before it."),
    )
    last = forms.IntegerField(
        label=_("To so many before the change"),
        required=False,
        min_value=-_REACH,
        max_value=_REACH,
        help_text=_("The same number for a single value."),
    )

    def window(self) -> Window | None:
        unit, first, last = (self.cleaned_data.get(name) for name in ("window_unit", "first", "last"))
        if unit is None or first is None or last is None or last > first:
            return None
        return Window(unit=unit, first=-first, last=-last)


class SymbolForm(PartForm, WindowForm):
    label = TextField(label=_("Meaning"), required=False, help_text=_("Such as “Producer prices for natural gas”."))
    role = enum_field(
        ROLE_NAMES,
        required=False,
        label=_("Stands for"),
        help_text=_("Notices must show the share of fuel in a change."),
    )
    binding = forms.ChoiceField(
        label=_("Its value comes from"),
        widget=forms.RadioSelect,
        choices=[
            ("series", _("An index series")),
            ("constant", _("A constant")),
            ("table", _("A table of dates")),
            ("both", _("A table of dates, and after it an index series")),
        ],
    )
    value = NumberField(label=_("Value"), required=False)
    series = forms.ChoiceField(
        label=_("Index series"), required=False, help_text=_("New ones are added under Indices.")
    )
    base_symbol = TextField(label=_("Symbol of its base value"), required=False, help_text=_("Such as G0."))
    base_value = NumberField(
        label=_("Base value"), required=False, help_text=_("A chained clause can do without: it takes its last value.")
    )
    base_year = forms.IntegerField(
        label=_("Base year of the base value"), required=False, help_text=_("For an index: 2021 if 2021 = 100.")
    )
    forget_last_value = forms.BooleanField(label=_("Forget the value of the last change"), required=False)
    unit = TextField(label=_("Unit"), required=False, help_text=_("For a price or a wage, such as €/t."))
    source = TextField(label=_("Source"), required=False, help_text=_("Where the sheet says that it is published."))
    mean_of = forms.MultipleChoiceField(
        label=_("Where that series is missing, the mean of"), required=False, widget=forms.CheckboxSelectMultiple
    )
    weighted_by = forms.ChoiceField(label=_("Weighted by the quantities in"), required=False)
    name = TextField(label=_("Symbol"), help_text=_("As in the formula."))

    groups = [
        Group("", ("label", "role", "binding", "value", "table", "series")),
        Group("", ("window_unit", "first", "last"), preview="window"),
        Group("", ("base_symbol", "base_value", "base_year", "unit", "source", "forget_last_value")),
        Group(_("More"), ("name", "weighted_by", "mean_of"), is_rare=True),
    ]
    shown_when = {
        "value": "binding:constant",
        "table": "binding:table,both",
        **dict.fromkeys(("series", "window_unit", "first", "last", "mean_of", "weighted_by"), "binding:series,both"),
    }

    def __init__(self, *args: Any, clause: Clause, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.clause, symbol = clause, self.part
        stored = dict(IndexSeries.objects.values_list("key", "name"))
        offer(self, "series", [NOT_CHOSEN, *_series_choices(stored, [symbol.series])])
        offer(self, "weighted_by", [NOT_CHOSEN, *_series_choices(stored, [symbol.weighted_by])])
        offer(self, "mean_of", _series_choices(stored, symbol.mean_of))
        self.add_table(
            "table",
            DatedRow,
            label=_("Values by date"),
            rows=map(vars, symbol.table),
            help_text=_("A value holds until the next one starts, unless it has a last day."),
        )
        if last := clause.last_value(symbol.name):
            why = _("The last change used %(value)s. Forget it if the symbol now stands for something else.")
            self.fields["forget_last_value"].help_text = why % {"value": number(last.value)}
        else:
            del self.fields["forget_last_value"]

    def initial_values(self) -> dict[str, Any]:
        symbol, binding = self.part, "series"
        if symbol.value is not None:
            binding = "constant"
        elif symbol.table:
            binding = "both" if symbol.series else "table"
        window = symbol.window
        counted = {"window_unit": window.unit, "first": -window.first, "last": -window.last} if window else {}
        return super().initial_values() | {"binding": binding, **counted}

    def check(self) -> None:
        self.need("value", "table", "series", "window_unit", "first", "last")
        if not self.errors and self.is_shown("last") and not self.window():
            self.add_error("last", _("The window ends before it starts. The larger number comes first."))
        data = self.cleaned_data
        is_rebound = self.part.series and data.get("series", self.part.series).lower() != self.part.series.lower()
        if is_rebound and data.get("forget_last_value") is False:
            self.add_error("forget_last_value", _("That value is from the former series, so it must be forgotten."))

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        symbol = Symbol(
            table=tuple(DatedValue(**row) for row in self.rows("table")),
            window=self.window(),
            mean_of=tuple(data["mean_of"]),
            base_year=data["base_year"],
            **{name: data[name] for name in _AS_TYPED},
        )
        last = self.clause.last_value(self.part.name)
        last_values = tuple(
            replace(one, symbol=symbol.name) if one is last and symbol.name != self.part.name else one
            for one in self.clause.last_values
            if not (one is last and data["forget_last_value"])
        )
        symbols, _position = put(self.clause.symbols, symbol, instead_of=self.part)
        clause = data["clause"] = with_found_symbols(replace(self.clause, symbols=symbols, last_values=last_values))
        clauses, position = put(self.sheet.clauses, clause, instead_of=self.clause)
        return replace(self.sheet, clauses=clauses), ("clauses", position, "symbols", clause.symbols.index(symbol))


def _series_choices(stored: dict[str, str], own: Any) -> list[tuple[str, str]]:
    """The symbol's own keys come first and keep their spelling, even if no such series is stored."""
    names = {key.lower(): name for key, name in stored.items()}
    missing = _("%(key)s (not yet set up)")
    first = [(key, names.get(key.lower()) or missing % {"key": key}) for key in own if key]
    return first + [(key, name) for key, name in stored.items() if key.lower() not in map(str.lower, own)]
