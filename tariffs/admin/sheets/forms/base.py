"""What the forms share: each changes one part of the sheet, and shows the sheet's own faults at its fields."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django import forms
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter, ValidationError

from core.admin.forms import AdminForm
from core.i18n import say
from core.messages import Message
from core.schema import FieldPath, Key, Text, first_fault
from tariffs.admin.sheets.forms.tables import RowForm, Table, is_given
from tariffs.pricing.clause import symbol_key
from tariffs.pricing.editing import fault_elsewhere
from tariffs.pricing.figures import FIGURE_NAMES
from tariffs.pricing.presentation import MONTH_NAMES
from tariffs.pricing.sheet import BUILT_IN_FIGURES, Sheet
from tariffs.pricing.validation import sheet_faults

Member = TypeVar("Member", bound=str)

NOT_CHOSEN = ("", "–")
_MADE_KEY_LENGTH = 36
_NAMES = ("key", "base_symbol", "price_symbol", "name")
_ALWAYS_FILLED = ("key", "name")


class TextField(forms.CharField):
    schema: TypeAdapter[str] = TypeAdapter(Text)

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").replace("\r\n", "\n")
        try:
            return self.schema.validate_python(text) if text else ""
        except ValidationError as error:
            raise forms.ValidationError(say(first_fault(error).cause)) from error


class KeyField(TextField):
    schema = TypeAdapter(Key)


def note_field(label: Any, help_text: Any = "") -> TextField:
    return TextField(label=label, required=False, help_text=help_text, widget=forms.Textarea(attrs={"rows": 2}))


def enum_field(labels: Mapping[Member, Any], *, required: bool = True, **options: Any) -> forms.TypedChoiceField:
    """`labels` has every member of one enum."""

    def choices() -> list[tuple[str, Any]]:
        named = [(str(member), say(name) if isinstance(name, Message) else name) for member, name in labels.items()]
        return named if required else [NOT_CHOSEN, *named]

    coerce = type(next(iter(labels)))
    return forms.TypedChoiceField(choices=choices, coerce=coerce, empty_value=None, required=required, **options)


def key_choice(label: Any, help_text: Any = "") -> forms.TypedChoiceField:
    """One of the sheet's own figures or clauses, or None."""
    return forms.TypedChoiceField(label=label, help_text=help_text, required=False, empty_value=None)


def month_choices() -> list[tuple[int, str]]:
    return [(number, say(name)) for number, name in MONTH_NAMES.items()]


def months_field(label: Any, help_text: Any) -> forms.TypedMultipleChoiceField:
    return forms.TypedMultipleChoiceField(
        label=label,
        help_text=help_text,
        choices=month_choices,
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def offer(form: forms.BaseForm, name: str, choices: Sequence[tuple[Any, Any]]) -> None:
    field: Any = form.fields[name]
    field.choices = choices


def number_figures(sheet: Sheet) -> list[tuple[str, str]]:
    names = {key: say(name) for key, name in FIGURE_NAMES.items()}
    names |= {option.key: option.label for option in sheet.options if not option.values}
    return [(key, f"{name} ({sheet.unit_of(key)})" if sheet.unit_of(key) else name) for key, name in names.items()]


def made_key(label: str, taken: Collection[str]) -> str:
    words = slugify(symbol_key(label)).replace("-", "_")
    stem = (words if re.match("[a-z]", words) else f"n{words}")[:_MADE_KEY_LENGTH].rstrip("_")
    candidates = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 3)))
    return next(key for key in candidates if key not in taken and key not in BUILT_IN_FIGURES)


@dataclass(frozen=True)
class Group:
    title: Any
    names: tuple[str, ...]
    """Fields and tables."""
    is_rare: bool = False
    """Folded away while nothing in it is filled in."""
    preview: str = ""
    """The name of a view that puts the group's fields into words while they are typed."""


@dataclass(frozen=True)
class ShownGroup:
    group: Group
    is_open: bool
    items: list[dict[str, Any]]


class GroupedForm(AdminForm):
    """Fields and tables in groups, of which only those that apply are shown."""

    groups: Sequence[Group] = ()
    shown_when: Mapping[str, str] = {}
    """As `field:value,value`, or `field!value` for any other value. Spaces join several rules."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.tables: dict[str, Table] = {}
        super().__init__(*args, **kwargs)

    def add_table(self, name: str, row_form: type[RowForm], **options: Any) -> None:
        self.tables[name] = Table(row_form, name=name, data=self.data if self.is_bound else None, **options)

    def is_shown(self, name: str) -> bool:
        def holds(rule: str) -> bool:
            field, sign, values = re.split("([:!])", rule, maxsplit=1)
            return (str(self[field].value() or "") in values.split(",")) == (sign == ":")

        return all(map(holds, self.shown_when.get(name, "").split()))

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound:
            return
        # What the browser hides does not apply, whatever it still holds.
        for name, field in self.fields.items():
            if not self.is_shown(name):
                self.errors.pop(name, None)
                self.cleaned_data[name] = field.clean(None)
        for name, table in self.tables.items():
            if self.is_shown(name) and not table.formset.is_valid():
                self.point_to(table)
        if not self.errors:
            self.check()

    def check(self) -> None:
        """For rules of the form itself. Every field has a clean value by now."""

    def point_to(self, table: Table) -> None:
        self.add_error(None, _("Check the table “%(name)s”.") % {"name": table.label})

    def need(self, *names: str) -> None:
        """Fields and tables that are required wherever they are shown."""
        for name in filter(self.is_shown, names):
            if name in self.tables and not self.tables[name].filled:
                self.add_error(None, _("The table “%(name)s” needs a row.") % {"name": self.tables[name].label})
            elif name in self.fields and not is_given(self.cleaned_data[name]):
                self.add_error(name, _("This field is required."))

    def rows(self, name: str) -> list[dict[str, Any]]:
        return self.tables[name].values if self.is_shown(name) else []

    @property
    def summary_errors(self) -> list[Any]:
        marked = [_("Nothing was saved. Please correct what is marked.")] if self.errors else []
        return list(dict.fromkeys(self.non_field_errors())) or marked

    def shown_groups(self) -> Iterator[ShownGroup]:
        for group in self.groups:
            names = [name for name in group.names if name in self.fields or name in self.tables]
            items = [
                {
                    "when": self.shown_when.get(name, ""),
                    **({"table": self.tables[name]} if name in self.tables else {"field": self[name]}),
                }
                for name in names
            ]
            yield ShownGroup(group, any(map(self._needs_attention, names)), items)

    def _needs_attention(self, name: str) -> bool:
        if name in self.tables:
            return bool(self.tables[name].filled)
        return bool(self[name].errors) or (name not in _ALWAYS_FILLED and is_given(self[name].value()))


class PartForm(GroupedForm):
    """If it is valid, `cleaned_data["sheet"]` is the whole sheet with the part as it was typed."""

    revision = forms.IntegerField(widget=forms.HiddenInput)

    aliases: Mapping[str, str] = {}
    """The form's name for a field of the sheet, where it differs."""

    def __init__(self, *args: Any, sheet: Sheet, part: Any = None, initial: Mapping[str, Any]) -> None:
        self.sheet, self.part = sheet, part
        super().__init__(*args, initial={**self.initial_values(), **initial})

    def initial_values(self) -> dict[str, Any]:
        return dict(vars(self.part)) if self.part else {}

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        """The new sheet, and the path to the part in it."""
        raise NotImplementedError

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        sheet, place = self.changed_sheet(self.cleaned_data)
        self.cleaned_data["sheet"] = sheet
        faults = [(self._own_clash(path, cause, place) or path, cause) for path, cause in sheet_faults(sheet)]
        own = [(path[len(place) :], cause) for path, cause in faults if path[: len(place)] == place]
        for path, cause in own:
            self._show_fault(path, cause)
        if faults and not own:
            self.add_error(None, say(fault_elsewhere(sheet, *faults[0])))

    def _own_clash(self, path: FieldPath, cause: Message, place: FieldPath) -> FieldPath | None:
        """A name that is used twice is reported at its second use, which need not be the one just typed."""
        twice = {symbol_key(str(value)) for value in cause.values.values()} if path[-1] in _NAMES else set()
        own = (name for name in _NAMES if symbol_key(self.cleaned_data.get(name, "")) in twice)
        return next(((*place, name) for name in own), None)

    def _show_fault(self, path: FieldPath, cause: Message) -> None:
        name = self.aliases.get(str(path[0]), str(path[0]))
        if name in self.tables and len(path) == 3:
            row = self.tables[name].filled[int(path[1])]
            row.add_error(path[2] if path[2] in row.fields else next(iter(row.fields)), say(cause))
            self.point_to(self.tables[name])
        else:
            name = name if name in self.fields else str(path[-1])
            self.add_error(name if name in self.fields else None, say(cause))
