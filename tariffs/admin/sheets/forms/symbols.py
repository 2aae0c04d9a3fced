from decimal import Decimal
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField
from core.money import shortest
from core.parsing import YEARS
from core.schema import FieldPath
from core.values import replace
from tariffs.admin.sheets.forms.base import NOT_CHOSEN, Group, PartForm, TextField, enum_field, offer
from tariffs.admin.sheets.forms.tables import RowForm
from tariffs.models import IndexSeries
from tariffs.pricing.clause import Clause, DatedValue, Method, Symbol, UsedValue, Window, WindowUnit
from tariffs.pricing.clause_presentation import ROLE_NAMES
from tariffs.pricing.clause_validation import MAX_WINDOW_YEARS
from tariffs.pricing.editing import put, with_found_symbols
from tariffs.pricing.sheet import Sheet

_AS_TYPED = ("name", "label", "role", "unit", "source", "value", "series", "weighted_by", "base_symbol", "base_value")
_SHOWN_PLACES = 6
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
    series = forms.ChoiceField(label=_("Index series"), required=False)
    base_symbol = TextField(label=_("Symbol of its base value"), required=False, help_text=_("Such as G0."))
    base_value = NumberField(
        label=_("Base value"), required=False, help_text=_("A chained clause can do without: it takes its last value.")
    )
    base_year = forms.IntegerField(
        label=_("Base year of the base value"), required=False, help_text=_("For an index: 2021 if 2021 = 100.")
    )
    last_value = NumberField(
        label=_("Value of the last change"),
        required=False,
        help_text=_(
            "Vorlauf records it with each change. Type it if the clause was last applied elsewhere. A chained clause "
            "goes on from it, and without one from the series' values for that day."
        ),
    )
    last_base_year = forms.IntegerField(
        label=_("Base year of that value"),
        required=False,
        min_value=YEARS[0],
        max_value=YEARS[-1],
        help_text=_("For an index: 2021 if 2021 = 100."),
    )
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
        Group("", ("base_symbol", "base_value", "base_year", "unit", "source")),
        Group(_("Last change"), ("last_value", "last_base_year"), is_rare=True),
        Group(_("More"), ("name", "weighted_by", "mean_of"), is_rare=True),
    ]
    shown_when = {
        "value": "binding:constant",
        "table": "binding:table,both",
        **dict.fromkeys(("series", "window_unit", "first", "last", "mean_of", "weighted_by"), "binding:series,both"),
    }

    def __init__(self, *args: Any, clause: Clause, **kwargs: Any) -> None:
        self.clause = clause
        super().__init__(*args, **kwargs)
        symbol = self.part
        self.fields["series"].help_text = format_html(
            '<a class="v-link" href="{}" target="_blank">{}</a> {}',
            reverse("admin:tariffs_indexseries_add"),
            _("Add an index series in a new tab."),
            _("Then reload this page."),
        )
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

    @property
    def used(self) -> UsedValue | None:
        return self.clause.last_value(self.part.name)

    def initial_values(self) -> dict[str, Any]:
        symbol, binding = self.part, "series"
        if symbol.value is not None:
            binding = "constant"
        elif symbol.table:
            binding = "both" if symbol.series else "table"
        window = symbol.window
        counted = {"window_unit": window.unit, "first": -window.first, "last": -window.last} if window else {}
        used = {"last_value": _shown(self.used), "last_base_year": self.used.base_year} if self.used else {}
        return super().initial_values() | {"binding": binding, **counted, **used}

    def check(self) -> None:
        self.need("value", "table", "series", "window_unit", "first", "last")
        if not self.errors and self.is_shown("last") and not self.window():
            self.add_error("last", _("The window ends before it starts. The larger number comes first."))
        if not self.errors and self.cleaned_data["last_value"] is not None:
            self._check_last_value(self.cleaned_data)

    def _check_last_value(self, data: dict[str, Any]) -> None:
        if self.used and data["last_value"] == _shown(self.used):
            if self.part.series and data["series"].lower() != self.part.series.lower():
                self.add_error("last_value", _("This value is from the former series. Remove or replace it."))
        elif self.clause.method is Method.CHAINED and data["base_value"] is not None:
            self.add_error("last_value", _("A chained clause would go on from the base value. Give only one of them."))
        elif data["last_value"] <= 0 and data["base_symbol"]:
            self.add_error("last_value", _("The value must be above zero."))

    def _typed_use(self, symbol: Symbol, data: dict[str, Any]) -> UsedValue | None:
        """An untouched value stays exact, and keeps the single values behind it."""
        if data["last_value"] is None:
            return None
        if self.used and data["last_value"] == _shown(self.used):
            return replace(self.used, symbol=symbol.name, base_year=data["last_base_year"])
        return UsedValue(
            symbol=symbol.name,
            series=symbol.series,
            value=data["last_value"],
            reference=symbol.base_value,
            base_year=data["last_base_year"],
        )

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        symbol = Symbol(
            table=tuple(DatedValue(**row) for row in self.rows("table")),
            window=self.window(),
            mean_of=tuple(data["mean_of"]),
            base_year=data["base_year"],
            **{name: data[name] for name in _AS_TYPED},
        )
        used, _place = put(self.clause.last_values, self._typed_use(symbol, data), instead_of=self.used)
        last_values = tuple(filter(None, used))
        symbols, _position = put(self.clause.symbols, symbol, instead_of=self.part)
        clause = data["clause"] = with_found_symbols(replace(self.clause, symbols=symbols, last_values=last_values))
        clauses, position = put(self.sheet.clauses, clause, instead_of=self.clause)
        return replace(self.sheet, clauses=clauses), ("clauses", position, "symbols", clause.symbols.index(symbol))


def _shown(last: UsedValue) -> Decimal:
    return last.value if isinstance(last.value, Decimal) else shortest(last.value, _SHOWN_PLACES)


def _series_choices(stored: dict[str, str], own: Any) -> list[tuple[str, str]]:
    """The symbol's own keys come first and keep their spelling, even if no such series is stored."""
    names = {key.lower(): name for key, name in stored.items()}
    missing = _("%(key)s (not yet set up)")
    first = [(key, names.get(key.lower()) or missing % {"key": key}) for key in own if key]
    return first + [(key, name) for key, name in stored.items() if key.lower() not in map(str.lower, own)]
