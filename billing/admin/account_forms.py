"""The forms of the steps on a customer's account."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.admin.account_steps import OnceForm
from billing.models import Entry
from billing.queries.account import load_open_items, open_items, with_bill_numbers
from billing.services.payments import MAX_REASON, check_amount
from contracts.models import Contract, Customer
from core.admin.forms import themed
from core.forms import DayField, NumberField
from core.i18n import as_validation_error
from core.templatetags.vorlauf import euros


def not_in_the_future(day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError(_("This day is still to come."))


def past_day(label: Any, **options: Any) -> DayField:
    return DayField(label=label, initial=timezone.localdate, validators=[not_in_the_future], **options)


class ContractField(forms.ModelChoiceField):
    def __init__(self, **options: Any) -> None:
        defaults: dict[str, Any] = {
            "label": _("Contract"),
            "required": False,
            "empty_label": _("No particular contract"),
        }
        super().__init__(Contract.objects.none(), **defaults | options)

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.number} · {obj.supply_point}"


class AccountForm(OnceForm):
    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(field := self.fields.get("contract"), ContractField):
            field.queryset = customer.contracts.select_related("supply_point")


class PaymentForm(AccountForm):
    amount = NumberField(label=_("Amount in €"))
    day = past_day(_("Received on"))
    text = forms.CharField(label=_("Payment reference"), max_length=MAX_REASON, required=False)
    contract = ContractField(label=_("Contract that the payer named"))

    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(customer, *args, **kwargs)
        entries = with_bill_numbers(open_items(customer)).in_bulk()
        items = sorted(load_open_items([customer.pk])[customer.pk], key=lambda item: (item.debt, item.rank))
        self.debts = [entries[item.id] for item in items if item.open > 0 and item.id in entries]
        if self.debts:
            self.fields["named"] = themed(
                forms.TypedMultipleChoiceField(
                    label=_("Items that the payer named"),
                    choices=[(entry.pk, _debt_label(entry)) for entry in self.debts],
                    coerce=int,
                    required=False,
                    widget=forms.CheckboxSelectMultiple,
                    help_text=_("Whatever is not named goes to what has been due longest, costs and interest first."),
                )
            )

    def clean(self) -> dict[str, Any]:
        named = self.cleaned_data.get("named", ())
        return self.cleaned_data | {"named": [entry for entry in self.debts if entry.pk in named]}


def _debt_label(entry: Entry) -> str:
    return " · ".join(str(part) for part in (entry, entry.contract, euros(entry.open_amount)) if part)


class RefundForm(AccountForm):
    amount = NumberField(label=_("Amount in €"))
    day = past_day(_("Paid out on"))
    text = forms.CharField(label=_("Note"), max_length=MAX_REASON, required=False)


class OpeningForm(AccountForm):
    side = forms.TypedChoiceField(
        label=_("Kind of balance"),
        choices=[(1, _("The customer owes it")), (-1, _("It is the customer's credit"))],
        coerce=int,
        widget=forms.RadioSelect,
    )
    amount = NumberField(label=_("Amount in €"))
    day = DayField(label=_("Due on"), initial=timezone.localdate)
    contract = ContractField()
    text = forms.CharField(label=_("Note"), max_length=MAX_REASON, required=False)

    def clean_amount(self) -> Any:
        with as_validation_error():
            check_amount(self.cleaned_data["amount"])
        return self.cleaned_data["amount"]


class ReasonForm(OnceForm):
    reason = forms.CharField(label=_("Reason"), max_length=MAX_REASON)
