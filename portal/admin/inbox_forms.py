"""What is left for the operator to say. All that the customer has typed is taken over."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.admin.terms_forms import option_field
from core.admin.forms import AdminForm, themed
from portal.admin.move_forms import MoveForm
from portal.customer.wishes import PURPOSES, Kind, cost_of, wish_of
from portal.models import CustomerRequest


def _text_field(label: Any, help_text: Any = "") -> forms.Field:
    widget = forms.Textarea(attrs={"rows": 3})
    return themed(forms.CharField(label=label, max_length=4000, required=False, widget=widget, help_text=help_text))


def _answer_field() -> forms.Field:
    return _text_field(_("Answer to the customer"), _("It appears in the portal, and goes out by mail."))


def _tick(label: Any, *, initial: bool = False, help_text: Any = "") -> forms.Field:
    return themed(forms.BooleanField(label=label, required=False, initial=initial, help_text=help_text))


class AnswerForm(AdminForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["answer"] = _answer_field()


class AcceptForm(AdminForm):
    def __init__(self, *args: Any, sent: CustomerRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.figures: list[str] = []
        if sent.reading and sent.reading.runs_backwards:
            self.fields["as_rollover"] = _tick(_("The meter has rolled over"))
        if sent.kind == Kind.CAPACITY:
            advice: Any = _("Only if you have agreed to more than the law gives the customer.")
            self.fields["reason"] = _text_field(_("Reason for an exception"), advice)
        if sent.kind == Kind.EXTRA_BILL:
            self.fields["may_estimate"] = _tick(_("Estimate missing readings"))
        cost = cost_of(sent.kind, sent.contract, day=sent.date) if sent.contract and sent.kind in PURPOSES else None
        if cost and cost.fee and cost.gross != 0:
            is_test = sent.kind == Kind.METER_TEST
            advice = _("Only if the meter has passed the test (§ 19 AVBFernwärmeV).") if is_test else ""
            self.fields["charges_fee"] = _tick(_("Charge the fee"), initial=not is_test, help_text=advice)
            for option in cost.fee.options if cost.gross is None else ():
                self.fields[f"option_{option.key}"] = option_field(option, None)
                self.figures.append(option.key)
        self.fields["answer"] = _answer_field()

    def clean(self) -> dict[str, Any]:
        typed = {key: self.cleaned_data.pop(f"option_{key}", None) for key in self.figures}
        given = {key: value for key, value in typed.items() if value not in (None, "")}
        figures = {key: f"{value:f}" if isinstance(value, Decimal) else value for key, value in given.items()}
        return self.cleaned_data | {"figures": figures}


class AcceptMoveForm(MoveForm):
    def __init__(self, *args: Any, sent: CustomerRequest, **kwargs: Any) -> None:
        assert sent.contract
        super().__init__(*args, contract=sent.contract, **kwargs)
        wish = wish_of(sent)
        assert wish.last_day
        self.fields["answer"] = _answer_field()
        self.initial = {
            **self.initial,
            "last_day": wish.last_day,
            "forwarding_street": wish.street,
            "forwarding_postcode": wish.postcode,
            "forwarding_town": wish.town,
            "next": "new" if wish.successor else "vacancy",
            "name": wish.successor,
            "is_owner": wish.is_sold and bool(wish.successor),
        }
        sent_readings = sent.contract.requests.filter(reading__date=wish.last_day, reading__state="accepted")
        for meter, value in sent_readings.values_list("reading__meter", "reading__value"):
            self.initial[f"meter_{meter}"] = value

    def groups(self) -> list[tuple[Any, Any, list[forms.BoundField]]]:
        return [*super().groups(), (_("Answer"), "", [self["answer"]])]

    def clean(self) -> dict[str, Any]:
        answer = self.cleaned_data.get("answer", "")
        return super().clean() | {"answer": answer}


def accept_form(sent: CustomerRequest) -> Callable[..., forms.BaseForm]:
    return partial(AcceptMoveForm if sent.kind == Kind.MOVE else AcceptForm, sent=sent)
