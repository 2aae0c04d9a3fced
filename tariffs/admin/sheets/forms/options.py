from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import NumberField
from core.schema import FieldPath
from core.values import replace
from tariffs.admin.sheets.forms.base import (
    NOT_CHOSEN,
    Group,
    KeyField,
    PartForm,
    TextField,
    enum_field,
    key_choice,
    made_key,
    number_figures,
    offer,
)
from tariffs.admin.sheets.forms.tables import RowForm
from tariffs.pricing.editing import put
from tariffs.pricing.figures import option_value
from tariffs.pricing.sheet import Choice, Option, OptionKind, Sheet


class ChoiceRow(RowForm):
    label = TextField(label=_("Name"))
    is_default = forms.BooleanField(label=_("Holds unless another is given"))
    key = KeyField(label=_("Short name"))

    needed = ("label",)


class OptionForm(PartForm):
    label = TextField(label=_("Name"), help_text=_("Such as “Owner of the substation” or “Length of the pipe”."))
    kind = enum_field(
        {
            OptionKind.CHOICE: _("A choice from a list"),
            OptionKind.YES_NO: _("Yes or no"),
            OptionKind.NUMBER: _("A number, such as a length or a cost"),
            OptionKind.METERED: _("A metered quantity, such as hot water"),
        },
        label=_("Kind"),
    )
    unit = TextField(label=_("Unit"), required=False, help_text=_("Such as m, m³ or €."))
    default = NumberField(
        label=_("Value unless one is given"),
        required=False,
        help_text=_("Without it, a value must be given wherever a price depends on it."),
    )
    default_answer = forms.TypedChoiceField(
        label=_("Value unless one is given"),
        required=False,
        empty_value=None,
        choices=[NOT_CHOSEN, ("yes", _("Yes")), ("no", _("No"))],
        help_text=_("Without it, the answer is no."),
    )
    at_most = key_choice(_("Never more than"))
    key = KeyField(
        label=_("Short name"),
        required=False,
        help_text=_("Made from the name if left empty. Contracts refer to it, so keep it from version to version."),
    )

    groups = [
        Group("", ("label", "kind", "unit", "default", "default_answer", "choices")),
        Group(_("More"), ("at_most", "key"), is_rare=True),
    ]
    shown_when = {
        "unit": "kind:number,metered",
        "default": "kind:number,metered",
        "default_answer": "kind:yes_no",
        "choices": "kind:choice",
        "at_most": "kind:number",
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own, choices = (self.part.key, self.part.choices) if self.part else (None, ())
        limits = [one for one in number_figures(self.sheet) if one[0] != own and not self.sheet.is_metered(one[0])]
        offer(self, "at_most", [NOT_CHOSEN, *limits])
        self.add_table(
            "choices",
            ChoiceRow,
            label=_("Possible values"),
            rows=[{**vars(choice), "is_default": choice.key == self._default()} for choice in choices],
            help_text=_("A short name that is left empty is made from the name."),
        )

    def _default(self) -> str | None:
        return option_value(self.part, self.part.default) if self.part and self.part.default is not None else None

    def initial_values(self) -> dict[str, Any]:
        default = self._default()
        return super().initial_values() | {
            "default": Decimal(default) if default and not self.part.values else None,
            "default_answer": default,
        }

    def check(self) -> None:
        self.need("choices")
        if sum(row["is_default"] for row in self.rows("choices")) > 1:
            self.add_error(None, _("Only one value can hold unless another is given."))

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        default = data["default_answer"] if data["default"] is None else f"{data['default']:f}"
        choices: list[Choice] = []
        for row in self.rows("choices"):
            taken = {*(other["key"] for other in self.rows("choices")), *(choice.key for choice in choices)}
            choices.append(Choice(key=row["key"] or made_key(row["label"], taken), label=row["label"]))
            default = choices[-1].key if row["is_default"] else default
        option = Option(
            key=data["key"] or made_key(data["label"], [one.key for one in self.sheet.options if one != self.part]),
            choices=tuple(choices),
            default=default,
            **{name: data[name] for name in ("label", "kind", "unit", "at_most")},
        )
        options, position = put(self.sheet.options, option, instead_of=self.part)
        return replace(self.sheet, options=options), ("options", position)
