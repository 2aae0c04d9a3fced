from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, NumberField
from core.i18n import as_validation_error
from core.schema import FieldPath
from core.values import replace
from tariffs.admin.sheets.forms.base import (
    Group,
    KeyField,
    PartForm,
    TextField,
    enum_field,
    made_key,
    months_field,
    note_field,
    offer,
)
from tariffs.admin.sheets.forms.tables import RowForm
from tariffs.formulas import parse_formula
from tariffs.pricing.clause import Clause, Method, Rounding, RoundingMode
from tariffs.pricing.clause_presentation import STEP_NAMES
from tariffs.pricing.editing import likely_price_symbol, put, with_clause_on, with_found_symbols
from tariffs.pricing.sheet import Component, Sheet

_AS_TYPED = (
    *("label", "formula", "method", "price_symbol", "threshold_percent", "catch_up", "reset_above_percent"),
    *("announce_first", "last_applied", "last_checked", "note"),
)


class RoundingRow(RowForm):
    step = enum_field(STEP_NAMES, required=False, label=_("What"))
    mode = enum_field(
        {RoundingMode.HALF_UP: _("is rounded"), RoundingMode.CUT: _("is cut off")}, required=False, label=_("How")
    )
    places = forms.IntegerField(label=_("Decimal places"))

    needed = ("step", "mode", "places")


class ClauseForm(PartForm):
    label = TextField(label=_("Name"), help_text=_("Usually that of its price, such as “Energy price”."))
    formula = TextField(
        label=_("Formula"),
        widget=forms.Textarea(attrs={"rows": 2, "spellcheck": "false"}),
        help_text=_(
            "As the sheet prints it, such as AP = AP0 * (0,60 * G/G0 + 0,40 * W/W0). You bind the symbols next."
        ),
    )
    method = enum_field(
        {
            Method.FIXED_BASE: _("Fixed base: always from the starting values"),
            Method.CHAINED: _("Chained: from the values of the last change"),
        },
        label=_("Method"),
    )
    price_symbol = TextField(
        label=_("Symbol of the old price"),
        required=False,
        help_text=_("Such as AP0. If left empty, it is looked for in a new formula."),
    )
    last_applied = DayField(label=_("Last applied on"), help_text=_("The day from which the present prices hold."))
    components = forms.MultipleChoiceField(
        label=_("Prices that follow it"), required=False, widget=forms.CheckboxSelectMultiple
    )
    months = months_field(_("Due on the first of"), _("Tick none if it is only applied by hand."))
    threshold_percent = NumberField(
        label=_("Threshold (%)"), required=False, help_text=_("The price changes only if it moves by more than this.")
    )
    reset_above_percent = NumberField(
        label=_("Prices can be set anew above (%)"), required=False, help_text=_("A larger move is pointed out.")
    )
    catch_up = forms.BooleanField(label=_("A rise that was not charged in full can be caught up."), required=False)
    announce_first = forms.BooleanField(label=_("New prices must be announced before they apply."), required=False)
    last_checked = DayField(
        label=_("Last checked without a change on"), required=False, help_text=_("It is not due again up to that day.")
    )
    note = note_field(_("Note"))
    key = KeyField(label=_("Short name"), required=False, help_text=_("Made from the name if left empty."))

    groups = [
        Group("", ("label", "formula"), preview="formula"),
        Group("", ("method", "price_symbol", "last_applied", "components", "months")),
        Group(_("Rounding"), ("rounding",), is_rare=True),
        Group(
            _("Threshold and reservations"),
            ("threshold_percent", "reset_above_percent", "catch_up", "announce_first"),
            is_rare=True,
        ),
        Group(_("More"), ("last_checked", "key", "note"), is_rare=True),
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer(self, "components", [(one.key, self._name_of(one)) for one in self.sheet.components])
        self.add_table(
            "rounding",
            RoundingRow,
            label=_("Rounding"),
            rows=map(vars, self.part.rounding if self.part else ()),
            help_text=_(
                "Only what the sheet prescribes, in its order. Otherwise the new price is rounded to two places."
            ),
        )

    def _name_of(self, component: Component) -> str:
        clause = self.sheet.clause(component.clause)
        if clause is None or clause == self.part:
            return component.label
        return _("%(name)s (now under “%(clause)s”)") % {"name": component.label, "clause": clause.label}

    def initial_values(self) -> dict[str, Any]:
        if not self.part:
            return {"last_applied": self.sheet.valid_from, "months": [self.sheet.billing_year_start_month]}
        return super().initial_values() | {"components": [one.key for one in self.sheet.components_under(self.part)]}

    def clean_formula(self) -> Any:
        with as_validation_error():
            parse_formula(self.cleaned_data["formula"])
        return self.cleaned_data["formula"]

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        old = self.part
        values = (vars(old) if old else {}) | {name: data[name] for name in _AS_TYPED}
        values |= {
            "key": data["key"] or made_key(data["label"], [one.key for one in self.sheet.clauses if one != old]),
            "months": tuple(data["months"]),
            "rounding": tuple(Rounding(**row) for row in self.rows("rounding")),
        }
        if not data["price_symbol"] and not (old and old.formula == data["formula"]):
            values["price_symbol"] = likely_price_symbol(data["formula"])
        clause = with_found_symbols(Clause(**values))
        data["clause"] = clause
        clauses, position = put(self.sheet.clauses, clause, instead_of=old)
        sheet = with_clause_on(self.sheet, data["components"], old_key=old.key if old else None, key=clause.key)
        return replace(sheet, clauses=clauses), ("clauses", position)
