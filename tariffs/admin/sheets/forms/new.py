"""Starting a draft."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DayField, UploadField
from core.i18n import say
from core.messages import Refusal
from core.schema import FieldPath
from core.values import replace
from tariffs.admin.sheets.forms.base import NOT_CHOSEN, Group, GroupedForm, PartForm
from tariffs.admin.sheets.forms.header import HeaderForm
from tariffs.models import SheetVersion, Tariff
from tariffs.pricing.sheet import Sheet
from tariffs.sheetfile import MAX_BYTES, example, example_names, read_sheet

_DAYS = ("valid_from", "valid_to", "heat_valid_to")


def _tariff_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(Tariff.objects.select_related("network"), label=_("Tariff"))


class NewSheetForm(GroupedForm):
    tariff = _tariff_field()
    source = forms.ChoiceField(
        label=_("Start with"),
        widget=forms.RadioSelect,
        initial="empty",
        choices=[
            ("empty", _("An empty sheet")),
            ("version", _("A copy of a price sheet")),
            ("example", _("An example")),
            ("file", _("A price sheet file")),
        ],
    )
    valid_from = DayField(label=_("Valid from"), required=False)
    version = forms.ModelChoiceField(
        SheetVersion.objects.select_related("tariff__network").defer("content"), label=_("Price sheet"), required=False
    )
    example = forms.ChoiceField(
        label=_("Example"),
        required=False,
        choices=lambda: [NOT_CHOSEN, *((name, example(name).name) for name in example_names())],
        help_text=_("You can change its dates and prices afterwards."),
    )
    file = UploadField(
        label=_("File"), required=False, limit=MAX_BYTES, help_text=_("A YAML file, as Vorlauf exports it.")
    )

    groups = [Group("", ("tariff", "source", "valid_from", "version", "example", "file"))]
    shown_when = {
        "valid_from": "source:empty",
        "version": "source:version",
        "example": "source:example",
        "file": "source:file",
    }

    def check(self) -> None:
        """Leaves the sheet in `cleaned_data`. A copy has none yet: its own form asks for the days."""
        self.need(*self.shown_when)
        data = self.cleaned_data
        if self.errors:
            return
        if data["valid_from"]:
            data["sheet"] = Sheet(name=str(data["tariff"]), valid_from=data["valid_from"])
        elif data["example"]:
            data["sheet"] = example(data["example"])
        elif data["file"]:
            try:
                data["sheet"] = read_sheet(data["file"].content)
            except Refusal as refusal:
                self.add_error("file", say(refusal))


class CopyForm(PartForm):
    tariff = _tariff_field()
    valid_from = DayField(
        label=_("Valid from"),
        help_text=_("To correct an approved sheet, give its own first day. Once approved, the copy takes its place."),
    )
    valid_to = HeaderForm.base_fields["valid_to"]
    heat_valid_to = HeaderForm.base_fields["heat_valid_to"]

    groups = [Group("", ("tariff", *_DAYS))]

    def initial_values(self) -> dict[str, Any]:
        return {"valid_to": self.sheet.valid_to, "heat_valid_to": self.sheet.heat_valid_to}

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        return replace(self.sheet, **{name: data[name] for name in _DAYS}), ()
