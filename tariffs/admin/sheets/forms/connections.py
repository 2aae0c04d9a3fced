"""The terms of a connection, and of a reserve connection."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import NumberField
from core.schema import FieldPath
from core.templatetags.vorlauf import say
from core.values import replace
from tariffs.admin.sheets.forms.base import Group, PartForm, TextField, enum_field, offer
from tariffs.pricing.connection_terms import ConnectionTerms, PaidFirst, ReserveTerms
from tariffs.pricing.connection_validation import can_price_an_extension
from tariffs.pricing.editing import items_of
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sheet import Sheet

_LISTS = ("includes", "excludes")


def _list_field(label: Any) -> TextField:
    return TextField(
        label=label, required=False, help_text=_("One item a line."), widget=forms.Textarea(attrs={"rows": 6})
    )


class ScopeForm(PartForm):
    includes = _list_field(_("Included"))
    excludes = _list_field(_("Not included"))

    def initial_values(self) -> dict[str, Any]:
        return super().initial_values() | {name: "\n".join(getattr(self.part, name, ())) for name in _LISTS}

    def scope(self) -> dict[str, Any]:
        return {name: items_of(self.cleaned_data[name]) for name in _LISTS}


class ConnectionTermsForm(ScopeForm):
    advance_percent = NumberField(
        label=_("Billed in advance (%)"),
        required=False,
        help_text=_("Of the connection cost. The quote says so, and the advance bill proposes that amount."),
    )
    paid_before_commissioning = enum_field(
        {
            PaidFirst.NOTHING: _("Nothing"),
            PaidFirst.CONTRIBUTION: _("The network contribution, if there is one"),
            PaidFirst.ADVANCES: _("The network contribution and all advances"),
            PaidFirst.EVERYTHING: _("Everything, with the final bill"),
        },
        label=_("To be paid before commissioning"),
    )

    groups = [Group("", _LISTS), Group("", ("advance_percent", "paid_before_commissioning"))]

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        terms = ConnectionTerms(
            advance_percent=data["advance_percent"],
            paid_before_commissioning=data["paid_before_commissioning"],
            **self.scope(),
        )
        return replace(self.sheet, connection_terms=terms), ("connection_terms",)


class ReserveTermsForm(ScopeForm):
    choice = forms.ChoiceField(
        label=_("Ordered by choosing"),
        required=False,
        help_text=_("First add an option, such as “Kind of connection”, and let the connection prices depend on it."),
    )
    years = forms.IntegerField(label=_("Years for which it is held"), required=False)
    max_extensions = forms.IntegerField(label=_("Extensions by a year, at most"), required=False)
    extension_prices = forms.MultipleChoiceField(
        label=_("An extension costs a year of"), required=False, widget=forms.CheckboxSelectMultiple
    )

    groups = [Group("", ("choice", "years", "max_extensions", "extension_prices", *_LISTS))]
    shown_when = dict.fromkeys(("years", "max_extensions", "extension_prices", *_LISTS), "choice!")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        values = [
            (f"{option.key}.{value}", f"{option.label}: {say(value_name(option, value))}")
            for option in self.sheet.options
            for value in option.values
        ]
        offer(self, "choice", [("", _("There is no reserve connection")), *values])
        prices = filter(can_price_an_extension, self.sheet.components)
        offer(self, "extension_prices", [(one.key, one.label) for one in prices])

    def initial_values(self) -> dict[str, Any]:
        return super().initial_values() | {"choice": f"{self.part.option}.{self.part.choice}" if self.part else ""}

    def check(self) -> None:
        self.need("years")

    def changed_sheet(self, data: dict[str, Any]) -> tuple[Sheet, FieldPath]:
        terms = None
        if data["choice"]:
            option, choice = data["choice"].split(".")
            terms = ReserveTerms(
                option=option,
                choice=choice,
                years=data["years"],
                max_extensions=data["max_extensions"] or 0,
                extension_prices=tuple(data["extension_prices"]),
                **self.scope(),
            )
        return replace(self.sheet, reserve_terms=terms), ("reserve_terms",)
