from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import forms
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _

from contracts.models import Contract
from core.admin.forms import AdminForm, themed
from core.admin.passwords import AsksForPassword
from core.forms import DayField, NumberField, UploadField
from core.i18n import say
from core.money import shortest
from core.parsing import YEARS
from core.tables import MAX_FILE_BYTES
from core.templatetags.vorlauf import number
from portal.movein.spreadsheet.cells import METER_UNITS
from portal.movein.spreadsheet.columns import Book
from portal.movein.spreadsheet.fields import FIELDS, groups_with
from portal.movein.spreadsheet.lines import Choices
from portal.movein.starting_points import ClauseState, measured_symbols
from tariffs.models import SheetVersion, Tariff
from tariffs.pricing.clause import Clause, Method
from tariffs.pricing.presentation import row_conditions, row_unit


class FileForm(AdminForm):
    file = UploadField(
        label=_("File"), limit=MAX_FILE_BYTES, help_text=_("CSV or xlsx, with one row for each contract or meter.")
    )


class ChoicesForm(AdminForm):
    paid_to = DayField(
        label=_("The file shows payments up to"),
        help_text=_("Vorlauf asks for the instalments after this day. Opening balances are due on it."),
    )
    billed_to = DayField(label=_("Billed up to"), required=False)
    tariff_id = forms.TypedChoiceField(label=_("Tariff"), coerce=int, empty_value=None, required=False)
    unit = forms.ChoiceField(
        label=_("Unit of the meter"), required=False, choices=[("", "–"), *((unit, unit) for unit in METER_UNITS)]
    )
    per_year = forms.TypedChoiceField(
        label=_("Instalments a year"),
        choices=[("", "–"), *(choice for choice in Contract.Instalments.choices if choice[0])],
        coerce=int,
        empty_value=None,
        required=False,
    )
    last_debit = DayField(label=_("Last direct debit"), required=False)
    decimal_mark = forms.TypedChoiceField(
        label=_("Decimal mark"),
        required=False,
        empty_value=None,
        choices=[("", _("As the file shows")), (",", _("Comma, as in 1.234,56")), (".", _("Point, as in 1,234.56"))],
    )
    demands_arrears = forms.BooleanField(
        label=_("Demand instalments that have not been paid"),
        required=False,
        help_text=_("Only if their amount has not changed since the last bill. Otherwise the first bill settles them."),
    )

    def __init__(self, *args: Any, book: Book, earlier: Choices | None, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.layout = book.layout
        tariffs = [(one.pk, str(one)) for one in Tariff.objects.select_related("network")]
        self.fields["tariff_id"].choices = [("", "–"), *tariffs]  # type: ignore[attr-defined]
        self.meanings = FIELDS | dict(book.options)
        groups = groups_with(book.options.values())
        meanings = [(say(name), [(one.key, say(one.label)) for one in fields]) for name, fields in groups]
        for column in range(self.layout.width):
            field = forms.ChoiceField(
                label=self.layout.heading(column)[:60] or _("Column %(number)s") % {"number": column + 1},
                choices=[("", _("Not taken over")), *meanings],
                required=False,
            )
            self.fields[f"column_{column}"] = themed(field)
        columns = earlier.columns if earlier else book.guess
        self.initial = dict(vars(earlier)) if earlier else {"paid_to": today}
        self.initial |= {f"column_{column}": key for key, column in columns.items()}

    def columns(self) -> Iterator[tuple[forms.BoundField, list[str]]]:
        """Each with some of its cells."""
        for column in range(self.layout.width):
            cells = dict.fromkeys(row.cell(column)[:40] for row in self.layout.body[:50])
            yield self[f"column_{column}"], [cell for cell in cells if cell][:3]

    def defaults(self) -> list[forms.BoundField]:
        return [self[name] for name in ("billed_to", "tariff_id", "unit", "per_year", "last_debit", "decimal_mark")]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        chosen = {column: key for column in range(self.layout.width) if (key := data.pop(f"column_{column}", ""))}
        for key, count in Counter(chosen.values()).items():
            if count > 1:
                self.add_error(
                    None, _("“%(name)s” is chosen for several columns.") % {"name": say(self.meanings[key].label)}
                )
        if not {"name", "company"} & set(chosen.values()):
            self.add_error(None, _("Choose the column of the customer's name."))
        return data | {"columns": {key: column for column, key in chosen.items()}}


class ConfirmForm(AdminForm):
    attempt = forms.IntegerField(widget=forms.HiddenInput)


class ConfirmChangesForm(AsksForPassword, ConfirmForm):
    password_help = _("The file can change the mail addresses and mandates of the customers who are here.")


class NumberForm(AdminForm):
    year = forms.IntegerField(label=_("Year of the bill's date"), min_value=YEARS.start, max_value=YEARS.stop - 1)
    number = forms.IntegerField(
        label=_("Next bill number"),
        min_value=1,
        max_value=999_999_999,
        help_text=_("With 42, Vorlauf's first bill of 2026 is 2026-00042. Each later year starts at 1."),
    )


class ClausesForm(AdminForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, version: SheetVersion, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sheet, self.initial["revision"] = version.sheet, version.revision
        self._pairs: dict[str, list[list[str]]] = {}
        for clause in self.sheet.clauses:
            day = self._add(f"{clause.key}-day", DayField(label=_("Last applied on")), clause.last_applied)
            self._pairs[clause.key] = [[day], *self._add_values(clause), *self._add_prices(clause)]

    def _add(self, name: str, field: forms.Field, initial: Any) -> str:
        self.fields[name] = themed(field)
        self.initial[name] = shortest(initial) if isinstance(initial, Fraction) else initial
        return name

    def _add_values(self, clause: Clause) -> Iterator[list[str]]:
        for at, symbol in enumerate(measured_symbols(clause)):
            last = clause.last_value(symbol.name)
            value = last.value if last else None
            if clause.method is Method.CHAINED and symbol.base_value is not None:
                value = symbol.base_value
            label = _("Last value of %(symbol)s") % {"symbol": symbol.name}
            year = forms.IntegerField(
                label=_("Base year of %(symbol)s") % {"symbol": symbol.name},
                help_text=_("The year that is 100, if it is an index."),
                required=False,
                min_value=YEARS.start,
                max_value=YEARS.stop - 1,
            )
            field = NumberField(label=label, help_text=escape(symbol.label), required=False, validators=[_above_zero])
            yield [
                self._add(f"{clause.key}-value-{at}", field, value),
                self._add(f"{clause.key}-year-{at}", year, last.base_year if last else symbol.base_year),
            ]

    def _price_names(self, clause: Clause) -> dict[str, Any]:
        base = (
            {"starting_price": _("Starting price")}
            if clause.method is Method.FIXED_BASE and clause.price_symbol
            else {}
        )
        return {"entitled": _("Entitled price"), **base}

    def _add_prices(self, clause: Clause) -> Iterator[list[str]]:
        for one in self.sheet.components_under(clause):
            for at, (row, condition) in enumerate(zip(one.rows, row_conditions(self.sheet, one), strict=True)):
                if row.price is not None:
                    name = ", ".join(filter(None, (one.label, say(condition) if condition else "")))
                    charged = _("If not the %(price)s %(unit)s that is charged.")
                    hint = charged % {"price": number(row.price), "unit": say(row_unit(self.sheet, one, row))}
                    yield [
                        self._add(
                            f"{one.key}-{key}-{at}",
                            NumberField(label=f"{label}: {name}", help_text=escape(hint), required=False),
                            getattr(row, key),
                        )
                        for key, label in self._price_names(clause).items()
                    ]

    def clauses(self) -> list[tuple[Clause, list[list[forms.BoundField]]]]:
        return [(one, [[self[name] for name in pair] for pair in self._pairs[one.key]]) for one in self.sheet.clauses]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        return {"revision": data["revision"], "states": {one.key: self._state(one) for one in self.sheet.clauses}}

    def _state(self, clause: Clause) -> ClauseState:
        data, values = self.cleaned_data, {}
        for at, symbol in enumerate(measured_symbols(clause)):
            if (value := data[f"{clause.key}-value-{at}"]) is not None:
                # A mean that has no end as a decimal is shown rounded, and stays exact unless it is retyped.
                last = clause.last_value(symbol.name)
                exact = last.value if last and shortest(last.value) == value else value
                values[symbol.name] = (exact, data[f"{clause.key}-year-{at}"])
        prices = {
            (one.key, at): {key: data[f"{one.key}-{key}-{at}"] for key in self._price_names(clause)}
            for one in self.sheet.components_under(clause)
            for at, row in enumerate(one.rows)
            if row.price is not None
        }
        return ClauseState(last_applied=data[f"{clause.key}-day"], values=values, prices=prices)


def _above_zero(value: Decimal) -> None:
    if value <= 0:
        raise forms.ValidationError(_("This must be above zero."))
