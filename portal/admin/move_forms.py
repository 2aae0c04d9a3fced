from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.admin.panels import search_field
from contracts.models import Contract, Customer
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField
from portal.services.moves import Forwarding

_ADDRESS = ("street", "postcode", "town")


class MoveForm(AdminForm):
    last_day = DayField(label=_("Last day of supply"), help_text=_("The next contract starts on the day after it."))
    forwarding_street = forms.CharField(label=_("Street and number"), max_length=80, required=False)
    forwarding_postcode = forms.CharField(label=_("Postcode"), max_length=10, required=False)
    forwarding_town = forms.CharField(label=_("Town"), max_length=60, required=False)
    next = forms.ChoiceField(
        label=_("Who takes the heat afterwards?"),
        widget=forms.RadioSelect,
        choices=[
            ("new", _("A new customer")),
            ("known", _("Someone who is a customer already")),
            ("vacancy", _("No one yet: the vacancy is billed to the owner")),
        ],
    )
    known = search_field(Contract, "customer", label=_("Customer"), required=False)
    name = forms.CharField(label=_("Name of the new customer"), max_length=120, required=False)
    kind = forms.ChoiceField(label=_("Kind of customer"), choices=Customer.Kind.choices)
    email = forms.EmailField(label=_("Email address"), required=False)
    street = forms.CharField(label=_("Street and number"), max_length=80, required=False)
    postcode = forms.CharField(label=_("Postcode"), max_length=10, required=False)
    town = forms.CharField(label=_("Town"), max_length=60, required=False)
    is_owner = forms.BooleanField(label=_("This customer is the new owner"), required=False)
    new_owner = search_field(Contract, "customer", label=_("Another new owner"), required=False)

    def __init__(self, *args: Any, contract: Contract, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        point = contract.supply_point
        self.meters = {f"meter_{meter.pk}": meter for meter in point.meters.filter(removed_date=None)}
        for name, meter in self.meters.items():
            label = _("Reading of meter %(number)s in %(unit)s") % {"number": meter.number, "unit": meter.unit}
            self.fields[name] = themed(NumberField(label=label, required=False))
        current = contract.terms.latest("valid_from").tariff
        tariffs = point.network.tariffs.filter(is_open=True)
        self.fields["tariff"] = themed(forms.ModelChoiceField(tariffs, label=_("Tariff"), required=False))
        self.initial = {
            "last_day": contract.end_date,
            "tariff": current if current.is_open else tariffs.first(),
            **{name: getattr(point, name) for name in _ADDRESS},
        }

    def groups(self) -> list[tuple[Any, Any, list[forms.BoundField]]]:
        groups = [
            (_("Handover"), _("A reading can also be entered later."), ["last_day", *self.meters]),
            (_("New address of the customer who leaves"), _("The final bill goes there."), _forwarding()),
            (_("Next contract"), _("It keeps the capacity and the options."), ["next", "known", "tariff"]),
            (_("New customer"), "", ["name", "kind", "email", *_ADDRESS]),
            (_("Change of owner"), _("Only if the building has been sold."), ["is_owner", "new_owner"]),
        ]
        return [(title, text, [self[name] for name in names]) for title, text, names in groups]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        needed = {"new": ["name", *_ADDRESS], "known": ["known"]}.get(data.get("next", ""), [])
        moves_away = any(data.get(name) for name in _forwarding())
        for name in [*needed, *(_forwarding() if moves_away else [])]:
            if not data.get(name) and name not in self.errors:
                self.add_error(name, self.fields[name].error_messages["required"])
        if data.get("is_owner") and (data.get("new_owner") or data.get("next") == "vacancy"):
            self.add_error("is_owner", _("Choose either the next customer or someone else as the new owner."))
        if self.errors:
            return data
        typed = Customer(**{name: data[name] for name in ("name", "kind", "email", *_ADDRESS)})
        successor = {"new": typed, "known": data["known"]}.get(data["next"])
        return {
            "last_day": data["last_day"],
            "readings": {meter: data[name] for name, meter in self.meters.items() if data[name] is not None},
            "successor": successor,
            "new_owner": successor if data["is_owner"] else data["new_owner"],
            "tariff": data["tariff"] if successor else None,
            "forwarding": Forwarding(**{name: data[f"forwarding_{name}"] for name in _ADDRESS}) if moves_away else None,
        }


def _forwarding() -> list[str]:
    return [f"forwarding_{name}" for name in _ADDRESS]
