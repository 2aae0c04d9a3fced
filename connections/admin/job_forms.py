"""The forms of a quote and of the measured work. The sheet's options become fields with the sheet's own labels."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils.translation import gettext_lazy as _

from connections.calculation.costs import (
    CHARGED,
    Agreed,
    AtCost,
    Job,
    Overrun,
    connection_options,
    estimate_figures,
    shared_costs,
)
from contracts.admin.terms_forms import capacity_field, option_field
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField
from tariffs.pricing.sheet import Sheet

_EMPTY_LINES = 2
_AGREED = ("label", "amount", "reason", "replaces", "is_gross", "is_contribution")
_OVERRUN = ("overrun_offered", "overrun_measured", "overrun_option")


@dataclass(frozen=True)
class Group:
    title: Any
    fields: list[Any]
    text: Any = ""
    is_open: bool = True
    is_wide: bool = False


def _amount(label: Any, **options: Any) -> NumberField:
    return NumberField(label=label, required=False, validators=[MinValueValidator(0)], **options)


def _text(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, required=False, max_length=6000, widget=forms.Textarea(attrs={"rows": 4}), **options
    )


class JobForm(AdminForm):
    """`job` is what it starts from. `is_new_connection` is false for work that no sheet prices."""

    capacity_kw = capacity_field(_("Capacity in kW"))
    cost = _amount(_("Cost of the work, net in €"))
    surcharge_percent = _amount(_("Surcharge in %"))
    cost_text: Any = ""

    def __init__(self, *args: Any, sheet: Sheet, job: Job, is_new_connection: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sheet, self.start, self.is_new_connection = sheet, job, is_new_connection
        self.asked, self.line_count = connection_options(sheet), len(job.agreed) + _EMPTY_LINES
        self.fields["capacity_kw"].initial = job.capacity_kw or None
        if not is_new_connection:
            del self.fields["capacity_kw"]
        if job.at_cost:
            self.fields["cost"].initial = job.at_cost.cost
            self.fields["surcharge_percent"].initial = job.at_cost.surcharge_percent or None
        for option in self.asked:
            self.fields[f"option_{option.key}"] = option_field(option, job.options.get(option.key))
        for number in range(self.line_count):
            stored = asdict(job.agreed[number]) if number < len(job.agreed) else {}
            for name, field in self._line_fields().items():
                field.required, field.initial = False, stored.get(name)
                self.fields[f"agreed_{number}_{name}"] = themed(field)

    def _line_fields(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {
            "label": forms.CharField(label=_("Text on the quote and the bill"), max_length=200),
            "amount": NumberField(label=_("Amount in €"), help_text=_("A rebate has a minus sign.")),
            "reason": forms.CharField(label=_("Reason, not printed"), max_length=500),
            "is_gross": forms.BooleanField(label=_("The amount includes VAT")),
        }
        if prices := [(one.key, one.label) for one in self.sheet.components if one.kind in CHARGED]:
            fields["replaces"] = forms.ChoiceField(label=_("In the place of"), choices=[("", "–"), *prices])
            fields["is_contribution"] = forms.BooleanField(label=_("Part of the network contribution"))
        return fields

    def group(self, title: Any, *names: str, **options: Any) -> Iterator[Group]:
        if fields := [self[name] for name in names if name in self.fields]:
            if any(field.errors or field.value() for field in fields):
                options["is_open"] = True
            yield Group(title, fields, **options)

    def groups(self) -> Iterator[Group]:
        yield from self.group(_("Capacity and quantities"), "capacity_kw", *(f"option_{one.key}" for one in self.asked))
        yield from self.group(
            _("At cost"),
            "cost",
            "surcharge_percent",
            text=self.cost_text if self.is_new_connection else "",
            is_open=not self.is_new_connection,
        )
        for number in range(self.line_count):
            title = _("Agreed line or rebate %(number)s") % {"number": number + 1}
            yield from self.group(title, *(f"agreed_{number}_{name}" for name in _AGREED), is_open=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        agreed = [line for number in range(self.line_count) if (line := self._agreed(number))]
        if data.get("surcharge_percent") and data.get("cost") is None and "cost" not in self.errors:
            self.add_error("cost", _("A surcharge needs a cost."))
        overrun = self.overrun()
        if self.errors:
            raise forms.ValidationError(_("Nothing has been saved yet. Please correct the marked fields."))
        typed = {one.key: value for one in self.asked if (value := data[f"option_{one.key}"]) not in (None, "")}
        cost = data.get("cost")
        job = Job(
            capacity_kw=data.get("capacity_kw", Decimal(0)),
            options={key: f"{value:f}" if isinstance(value, Decimal) else value for key, value in typed.items()},
            at_cost=None
            if cost is None
            else AtCost(cost=cost, surcharge_percent=data["surcharge_percent"] or Decimal(0)),
            agreed=tuple(agreed),
            overrun=overrun,
        )
        return data | {"job": job}

    def overrun(self) -> Overrun | None:
        return None

    def require_together(self, *names: str) -> bool:
        """Says whether they are all given."""
        empty = [name for name in names if self.cleaned_data.get(name) in (None, "")]
        for name in empty if len(empty) < len(names) else ():
            if name not in self.errors:
                self.add_error(name, self.fields[name].error_messages["required"])
        return not empty

    def _agreed(self, number: int) -> Agreed | None:
        names = {name: f"agreed_{number}_{name}" for name in _AGREED if f"agreed_{number}_{name}" in self.fields}
        if not self.require_together(names["label"], names["amount"], names["reason"]):
            return None
        return Agreed(**{name: self.cleaned_data[key] for name, key in names.items() if key in self.cleaned_data})


class QuoteForm(JobForm):
    valid_to = DayField(label=_("The quote holds until"))
    included = _text(_("Included"), help_text=_("One item a line."))
    excluded = _text(_("Not included"), help_text=_("One item a line."))
    note = _text(_("Remark for the customer"))
    cost_text = _(
        "For a connection outside the planned building phase. The estimated cost takes the place of the "
        "sheet's connection prices, and the real cost is billed."
    )

    def groups(self) -> Iterator[Group]:
        yield from super().groups()
        yield from self.group(_("Texts and expiry"), "valid_to", "included", "excluded", "note", is_wide=True)


class MeasurementForm(JobForm):
    completed = DayField(label=_("The work was completed on"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # An estimate is never billed, so its quantity must not look as if it were.
        for option in [
            one for one in self.asked if one.key in estimate_figures(self.sheet) and one.default is not None
        ]:
            self.asked.remove(option)
            del self.fields[f"option_{option.key}"]
        if self.start.at_cost:
            self.fields["cost"].required = self.fields["surcharge_percent"].disabled = True
            return
        del self.fields["cost"], self.fields["surcharge_percent"]
        if shares := [(one.charged_on, one.label) for one in shared_costs(self.sheet)]:
            stored = asdict(self.start.overrun) if self.start.overrun else {}
            fields = {
                "offered": _amount(_("The builder's offer, net in €")),
                "measured": _amount(_("The builder's measurement, net in €")),
                "option": forms.ChoiceField(label=_("Charge the excess as"), choices=[("", "–"), *shares]),
            }
            for name, field in fields.items():
                field.required, field.initial = False, stored.get(name)
                self.fields[f"overrun_{name}"] = themed(field)

    def overrun(self) -> Overrun | None:
        if _OVERRUN[0] not in self.fields or not self.require_together(*_OVERRUN):
            return None
        return Overrun(**{name.removeprefix("overrun_"): self.cleaned_data[name] for name in _OVERRUN})

    def groups(self) -> Iterator[Group]:
        yield from self.group(_("Completion"), "completed")
        yield from super().groups()
        yield from self.group(
            _("Difference between offer and measurement"),
            *_OVERRUN,
            text=_("The excess is added for you. Leave the costs above as they were quoted, or it counts twice."),
            is_open=False,
        )
