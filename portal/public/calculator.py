"""What a year of heat would cost, by the engine that makes the bills."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import NumberField
from core.messages import Message, Refusal
from core.money import round_half_up
from core.periods import Period, add_months
from core.queries import vat_table
from core.templatetags.vorlauf import say
from tariffs.pricing import wording
from tariffs.pricing.figures import option_value
from tariffs.pricing.lines import Line, Priced
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sample import SampleCustomer, sample_customers, sample_year, year_from
from tariffs.pricing.sheet import KW, KWH, PEAK_KW, Option, OptionKind, Sheet
from tariffs.queries.timeline import Stage

_OPTION = "o_"
"""Keeps a sheet's own keys apart from the form's."""


class CalculatorForm(forms.Form):
    kw = NumberField(label=_("Connected capacity in kW"), help_text=_("It is in your contract, or in our quote."))
    kwh = NumberField(label=_("Heat a year in kWh"), help_text=_("1 MWh is 1,000 kWh."))
    peak_kw = NumberField(
        label=_("Highest measured load in kW"),
        required=False,
        help_text=_("If you leave it empty, the connected capacity is used."),
    )

    def __init__(self, query: Any, *, sheet: Sheet, figures: Collection[str] = ()) -> None:
        """`figures` are options to ask for beside those of the heat prices."""
        super().__init__(query if KW in query or KWH in query else None)
        if PEAK_KW not in sheet.heat_figures:
            del self.fields[PEAK_KW]
        for option in sheet.options:
            if option.key in sheet.heat_figures or option.key in figures:
                self.fields[_OPTION + option.key] = _field(option)

    def clean(self) -> None:
        for name, value in list(self.cleaned_data.items()):
            if isinstance(value, Decimal) and value < 0:
                self.add_error(name, _("Enter a number that is not below zero."))

    def customer(self) -> SampleCustomer:
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        capacity, kwh = given.pop(KW), given.pop(KWH)
        options = {
            name.removeprefix(_OPTION): f"{value:f}" if isinstance(value, Decimal) else value
            for name, value in given.items()
        }
        return SampleCustomer(Message("Your yearly cost"), capacity, kwh, options)


def _field(option: Option) -> forms.Field:
    default = None if option.default is None else option_value(option, option.default)
    if option.values:
        choices = [(value, say(value_name(option, value))) for value in option.values]
        usual = default or ("no" if option.kind is OptionKind.YES_NO else option.values[0])
        return forms.ChoiceField(label=option.label, choices=choices, initial=usual, widget=forms.RadioSelect)
    label = f"{option.label} ({option.unit})" if option.unit else option.label
    return NumberField(label=label, required=False, initial=default and Decimal(default))


def query_of(customer: SampleCustomer) -> dict[str, str]:
    """The form's values for a standard case. Its figures are whole, and so read alike in every language."""
    options = {_OPTION + key: value for key, value in customer.options.items()}
    return {KW: f"{customer.capacity_kw:f}", KWH: f"{customer.kwh:f}", **options}


@dataclass(frozen=True)
class Estimate:
    customer: SampleCustomer
    priced: Priced | None = None
    refusal: Message | None = None

    @property
    def lines(self) -> list[tuple[Line, Message, Message, list[Message]]]:
        lines = self.priced.lines if self.priced else ()
        return [(line, wording.title(line), wording.arithmetic(line), wording.derivation(line)) for line in lines]

    @property
    def vat(self) -> list[tuple[Message, Decimal]]:
        return [(wording.vat_title(part), part.vat) for part in self.priced.vat_sums] if self.priced else []

    @property
    def is_split(self) -> bool:
        return len({line.period for line, *_rest in self.lines}) > 1

    @property
    def cents_per_kwh(self) -> Decimal | None:
        if not self.priced or not self.customer.kwh:
            return None
        return round_half_up(self.priced.gross * 100 / self.customer.kwh, 2)


def year_to_price(stage: Stage, *, day: date) -> Period:
    """The twelve months from the version's first day, or from the last anniversary of it by `day`."""
    first = stage.sheet.valid_from
    anniversaries = (add_months(first, 12 * years) for years in range(day.year - first.year, 0, -1))
    return year_from(next((one for one in anniversaries if one <= day), first))


class Calculator:
    def __init__(self, stage: Stage, *, day: date) -> None:
        self.sheet, self.year, self.vat = stage.sheet, year_to_price(stage, day=day), vat_table()
        self.degree_days = stage.version.tariff.network.degree_day_table

    def estimate(self, customer: SampleCustomer) -> Estimate:
        try:
            priced = sample_year(
                self.sheet, customer, start=self.year.start, vat=self.vat, degree_days=self.degree_days
            )
        except Refusal as refusal:
            return Estimate(customer, refusal=for_visitors(refusal.message))
        return Estimate(customer, priced)

    def standard_cases(self) -> Iterator[tuple[Estimate, list[Message | str]]]:
        """Variants that cost the same stand once."""
        seen = set()
        for customer, choices in sample_customers(self.sheet):
            estimate = self.estimate(customer)
            if (outcome := (customer.capacity_kw, estimate.priced and estimate.priced.gross)) not in seen:
                seen.add(outcome)
                yield estimate, choices


def for_visitors(message: Message) -> Message:
    """The engine's refusals tell an operator the way out. A visitor's is to ask."""
    values = message.values
    if "edge" in values:
        return Message(
            "The price sheet states “%(label)s” only up to %(edge)s %(unit)s. Beyond that, please ask us for a quote.",
            **values,
        )
    if "label" in values and "day" in values:
        return Message("The price of “%(label)s” from %(day)s is not known yet.", **values)
    if "label" in values:
        return Message("We state “%(label)s” for this case on request. Please ask us for a quote.", **values)
    if "day" in values:
        return Message("The price sheet has no heat price for this case. Please ask us for a quote.")
    return message
