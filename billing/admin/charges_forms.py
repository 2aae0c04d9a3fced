"""The forms for a fee, a free-text invoice and a goodwill credit."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.admin.account_forms import AccountForm, ContractField, past_day
from billing.admin.account_steps import OnceForm
from billing.calculation.charges import Fee, TypedLine
from billing.services.charges import MAX_LINES
from billing.services.payments import MAX_REASON
from contracts.models import Customer
from core.admin.forms import themed
from core.forms import NumberField
from core.i18n import say
from core.messages import Message
from core.models.vat import VAT_CLASS_LABELS
from core.vat import VatClass
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sheet import Option

SPARE_LINES = 3
_VAT_CLASSES = [(key.value, label) for key, label in VAT_CLASS_LABELS.items()]


def _way(initial: str) -> forms.Field:
    return forms.TypedChoiceField(
        label=_("Billed"),
        choices=[("next", _("With the contract's next heat bill")), ("own", _("Now, on a bill of its own"))],
        coerce=lambda value: value == "own",
        initial=initial,
        widget=forms.RadioSelect,
    )


class FeeForm(OnceForm):
    day = past_day(_("Date of the service"), help_text=_("The prices and the VAT rate of this day apply."))
    on_its_own = _way("next")

    def __init__(self, fee: Fee, agreed: Mapping[str, str], *args: Any, **kwargs: Any) -> None:
        """What the contract has `agreed` is not asked for again."""
        super().__init__(*args, **kwargs)
        self.asked = {f"figure_{option.key}": option for option in fee.options if option.key not in agreed}
        self.fields = {name: themed(_figure_field(option)) for name, option in self.asked.items()} | self.fields

    def clean(self) -> dict[str, Any]:
        typed = {option.key: self.cleaned_data.get(name) for name, option in self.asked.items()}
        figures = {key: f"{one:f}" if isinstance(one, Decimal) else one for key, one in typed.items()}
        return self.cleaned_data | {"figures": {key: value for key, value in figures.items() if value}}


def _figure_field(option: Option) -> forms.Field:
    """None is required here, since the engine asks for a figure only where the price depends on it."""
    if not option.values:
        return NumberField(label=f"{option.label} ({option.unit})" if option.unit else option.label, required=False)
    names = {value: value_name(option, value) for value in option.values}
    choices = [(value, say(name) if isinstance(name, Message) else name) for value, name in names.items()]
    return forms.ChoiceField(label=option.label, choices=[("", "–"), *choices], initial=option.default, required=False)


class GoodwillForm(AccountForm):
    contract = ContractField()
    label = forms.CharField(label=_("Text on the bill"), max_length=200, initial="Gutschrift aus Kulanz")
    amount = NumberField(label=_("Gross amount in €"))
    vat_class = forms.ChoiceField(
        label=_("VAT class"), choices=_VAT_CLASSES, help_text=_("That of the supply whose price the credit lowers.")
    )
    date = past_day(_("Date of the service"), help_text=_("The VAT rate of this day applies."))
    reason = forms.CharField(label=_("Reason"), max_length=MAX_REASON, help_text=_("It is not printed on the bill."))
    on_its_own = _way("next")


class InvoiceForm(AccountForm):
    contract = ContractField()
    day = past_day(_("Date of the service"))
    are_gross = forms.BooleanField(label=_("The prices include VAT"), required=False)
    note = forms.CharField(
        label=_("Covering text"), max_length=2000, required=False, widget=forms.Textarea(attrs={"rows": 3})
    )
    on_its_own = _way("own")

    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(customer, *args, **kwargs)
        self.details = [self[name] for name in self.fields]
        used = [row for row in range(1, MAX_LINES + 1) if self._is_used(row)]
        self.row_numbers = range(1, min(max(used, default=1) + SPARE_LINES, MAX_LINES) + 1)
        for row in self.row_numbers:
            self.fields |= {f"{name}_{row}": themed(field) for name, field in _line_fields(row in used).items()}

    def _is_used(self, row: int) -> bool:
        return any(self.data.get(f"{name}_{row}", "").strip() for name in ("label", "quantity", "unit", "price"))

    @property
    def rows(self) -> list[list[forms.BoundField]]:
        names = _line_fields(False)
        return [[self[f"{name}_{row}"] for name in names] for row in self.row_numbers]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        lines = [
            TypedLine(
                label=data[f"label_{row}"],
                quantity=Decimal(1) if data[f"quantity_{row}"] is None else data[f"quantity_{row}"],
                unit=data[f"unit_{row}"],
                price=data[f"price_{row}"],
                vat_class=VatClass(data[f"vat_class_{row}"]),
                is_gross=data["are_gross"],
            )
            for row in self.row_numbers
            if self._is_used(row)
        ]
        return data | {"lines": lines}


def _line_fields(is_used: bool) -> dict[str, forms.Field]:
    standard_first = sorted(_VAT_CLASSES, key=lambda choice: choice[0] != VatClass.STANDARD)
    return {
        "label": forms.CharField(label=_("Service"), max_length=200, required=is_used),
        "quantity": NumberField(label=_("Quantity"), required=False),
        "unit": forms.CharField(label=_("Unit"), max_length=20, required=False),
        "price": NumberField(label=_("Unit price in €"), required=is_used),
        "vat_class": forms.ChoiceField(label=_("VAT class"), choices=standard_first, required=is_used),
    }
