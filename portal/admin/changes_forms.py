"""The forms that draft a price change by hand, one for each kind, and the form that decides on one."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.admin.approval import DecisionForm
from core.admin.forms import AdminForm, themed
from core.forms import DayField, NumberField
from core.i18n import as_validation_error, say
from core.templatetags.vorlauf import number
from core.values import replace
from core.vat import VatClass
from tariffs import clauses
from tariffs.admin.sheets.forms.base import made_key
from tariffs.clauses import Cause, DueClauses, Plan, PriceResult, SetPrice, wording
from tariffs.models import PriceChange, Tariff
from tariffs.pricing.presentation import row_conditions, row_unit
from tariffs.pricing.sheet import KW, KWH, Component, Kind, Per, Sheet, Unit
from tariffs.pricing.wording import price_unit
from tariffs.queries.changes import starting_version

ChangeKind = PriceChange.Kind


class PlanForm(AdminForm):
    """`sheet` is the version that the change starts from, and `earlier` the plan of a draft that is edited."""

    choice: Any
    text: Any
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, sheet: Sheet, on: date, earlier: Plan | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sheet, self.on = sheet, on
        self.due = [clause.key for clause in clauses.due_clauses(sheet, on)]
        reason = forms.CharField(
            label=_("Reason"),
            max_length=2000,
            widget=forms.Textarea(attrs={"rows": 3}),
            help_text=_("Management reads it, and it is published with the new prices."),
        )
        own = {**self.own_fields(earlier or Plan()), "reason": reason}
        self.fields.update({name: themed(field) for name, field in own.items()})

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        raise NotImplementedError

    def plan(self, data: dict[str, Any]) -> Plan:
        raise NotImplementedError

    @property
    def obstacle(self) -> str:
        """Why this kind of change is not possible with this sheet."""
        return ""

    @property
    def for_due_clauses(self) -> DueClauses:
        """They are left to a change of their own, unless the heat prices have expired and need them."""
        return DueClauses.APPLY if (self.sheet.heat_end or date.max) < self.on else DueClauses.LEAVE

    @property
    def running(self) -> list[Component]:
        return [one for one in self.sheet.heat_components if (one.valid_to or self.on) >= self.on]


def _several(label: Any, choices: list[tuple[str, str]], initial: Any) -> forms.Field:
    return forms.MultipleChoiceField(
        label=label, choices=choices, initial=list(initial), widget=forms.CheckboxSelectMultiple
    )


class ClauseForm(PlanForm):
    choice = _("Apply a clause on this day, for example after a wage change")
    text = _("The windows of the index values count from this day, and a threshold still holds.")

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        choices = [(clause.key, clause.label) for clause in self.sheet.clauses]
        return {"keys": _several(_("Clauses"), choices, earlier.apply or self.due)}

    @property
    def obstacle(self) -> str:
        return "" if self.sheet.clauses else gettext("The price sheet has no clause.")

    def plan(self, data: dict[str, Any]) -> Plan:
        return Plan(due=DueClauses.LEAVE, apply=tuple(data["keys"]))


class CatchUpForm(PlanForm):
    choice = _("Catch up on a rise that was waived")
    text = _("The prices rise to what the clause allowed. Days that have been billed are never charged again.")

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        self.choices = [
            (clause.key, clause.label)
            for clause in self.sheet.clauses
            if clause.catch_up
            and any(row.entitled is not None for one in self.sheet.components_under(clause) for row in one.rows)
        ]
        return {"keys": _several(_("Clauses"), self.choices, earlier.catch_up or dict(self.choices))}

    @property
    def obstacle(self) -> str:
        return "" if self.choices else gettext("Nothing has been waived that the price sheet lets you catch up on.")

    def plan(self, data: dict[str, Any]) -> Plan:
        return Plan(due=self.for_due_clauses, catch_up=tuple(data["keys"]))


class DeviationForm(PlanForm):
    choice = _("Set prices by hand: a deviation based on costs, or a levy's new rate")
    text = _("Fill in only the prices that are to change. The price sheet or the contracts must allow it.")

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        initial = {(one.component, one.row): one.price for one in earlier.set_prices}
        self.rows: dict[str, tuple[Component, int]] = {}
        for component in self.running:
            rows = zip(component.rows, row_conditions(self.sheet, component), strict=True)
            for position, (row, condition) in enumerate(rows):
                if row.price is not None:
                    now = {"price": number(row.price), "unit": say(row_unit(self.sheet, component, row))}
                    is_net = component.includes_vat_percent is None
                    text = _("Now %(price)s %(unit)s net.") if is_net else _("Now %(price)s %(unit)s gross.")
                    name = f"price-{component.key}-{position}"
                    self.rows[name] = component, position
                    fields[name] = NumberField(
                        label=f"{component.label}, {say(condition)}" if condition else component.label,
                        required=False,
                        initial=initial.get((component.key, position)),
                        help_text=text % now,
                    )
        if self.due:
            fields["in_place"] = forms.BooleanField(
                label=_("Do not calculate the due clauses of these prices"),
                required=False,
                initial=bool(earlier.pass_over),
                help_text=_("Otherwise management sees what the clause gives beside the price that you set."),
            )
        return fields

    def clean(self) -> None:
        if not self.errors and all(self.cleaned_data[name] is None for name in self.rows):
            raise forms.ValidationError(_("Fill in at least one price."))

    def plan(self, data: dict[str, Any]) -> Plan:
        given = [(*self.rows[name], data[name]) for name in self.rows if data[name] is not None]
        touched = tuple(key for key in self.due if any(component.clause == key for component, *_rest in given))
        return Plan(
            due=DueClauses.APPLY if touched else self.for_due_clauses,
            pass_over=touched if data.get("in_place") else (),
            set_prices=tuple(SetPrice(component=one.key, row=row, price=price) for one, row, price in given),
        )


class ResetForm(DeviationForm):
    choice = _("Set prices anew after a large move of a clause")
    text = _("Fill in the new prices. A chained clause goes on from them.")

    @property
    def obstacle(self) -> str:
        allowed = any(clause.reset_above_percent is not None for clause in self.sheet.clauses)
        return "" if allowed else gettext("No clause of the price sheet allows its prices to be set anew.")


_LEVY_BASES: dict[str, dict[str, Any]] = {
    "ct_kwh": {"unit": Unit.CT_PER_KWH, "charged_on": KWH, "per": None},
    "eur_mwh": {"unit": Unit.EUR_PER_MWH, "charged_on": KWH, "per": None},
    "month": {"unit": Unit.EUR, "charged_on": None, "per": Per.MONTH},
    "year": {"unit": Unit.EUR, "charged_on": None, "per": Per.YEAR},
    "kw_year": {"unit": Unit.EUR, "charged_on": KW, "per": Per.YEAR},
}


class LevyForm(PlanForm):
    choice = _("Add a levy")
    text = _("It is charged to every contract of the tariff, with the VAT of heat.")

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        units = [
            (name, say(price_unit(one["unit"], self.sheet.unit_of(one["charged_on"]), one["per"])))
            for name, one in _LEVY_BASES.items()
        ]
        fields: dict[str, forms.Field] = {
            "label": forms.CharField(label=_("Name on the bill"), max_length=80),
            "price": NumberField(label=_("Net price")),
            "unit": forms.ChoiceField(label=_("Unit"), choices=units),
            "valid_to": DayField(label=_("Last day, if it is known"), required=False),
        }
        for levy in earlier.add:
            for name in ("label", "price", "valid_to"):
                fields[name].initial = getattr(levy, name)
            fields["unit"].initial = next((key for key, one in _LEVY_BASES.items() if replace(levy, **one) == levy), "")
        return fields

    def clean_valid_to(self) -> date | None:
        end: date | None = self.cleaned_data["valid_to"]
        if end and end < self.on:
            raise forms.ValidationError(_("The last day is before the day of the change."))
        return end

    def plan(self, data: dict[str, Any]) -> Plan:
        levy = Component(
            key=made_key(data["label"], [one.key for one in self.sheet.components]),
            kind=Kind.HEAT,
            vat=VatClass.HEAT,
            **{name: data[name] for name in ("label", "price", "valid_to")},
            **_LEVY_BASES[data["unit"]],
        )
        return Plan(due=self.for_due_clauses, add=(levy,))


class EndForm(PlanForm):
    choice = _("End a levy or another price")
    text = _("It is charged for the last time on the day before.")

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        return {"keys": _several(_("Prices"), [(one.key, one.label) for one in self.running], earlier.end)}

    def plan(self, data: dict[str, Any]) -> Plan:
        return Plan(due=self.for_due_clauses, end=tuple(data["keys"]))


class ContinueForm(PlanForm):
    choice = _("Let the old prices continue")
    text = _("The clauses are passed over and keep their reference values. Prices that expire run for another year.")

    def own_fields(self, earlier: Plan) -> dict[str, forms.Field]:
        choices = [(clause.key, clause.label) for clause in clauses.due_clauses(self.sheet, self.on)]
        return {"keys": _several(_("Clauses"), choices, earlier.pass_over or self.due)} if choices else {}

    def plan(self, data: dict[str, Any]) -> Plan:
        if set(data.get("keys", ())) == set(self.due):
            return Plan(due=DueClauses.PASS_OVER)
        return Plan(due=DueClauses.LEAVE, pass_over=tuple(data["keys"]))


PLAN_FORMS: dict[str, type[PlanForm]] = {
    ChangeKind.CLAUSE: ClauseForm,
    ChangeKind.CATCH_UP: CatchUpForm,
    ChangeKind.CONTINUE: ContinueForm,
    ChangeKind.LEVY: LevyForm,
    ChangeKind.END: EndForm,
    ChangeKind.DEVIATION: DeviationForm,
    ChangeKind.RESET: ResetForm,
}


class StartForm(AdminForm):
    tariff = forms.ModelChoiceField(Tariff.objects.select_related("network"), label=_("Tariff"))
    on = DayField(label=_("First day of the new prices"))
    kind = forms.ChoiceField(
        label=_("What is to happen?"),
        choices=[(kind, form.choice) for kind, form in PLAN_FORMS.items()],
        widget=forms.RadioSelect,
    )

    def clean(self) -> None:
        if not self.errors:
            data = self.cleaned_data
            with as_validation_error():
                self.sheet = starting_version(data["tariff"].pk, data["on"]).sheet
            if obstacle := PLAN_FORMS[data["kind"]](sheet=self.sheet, on=data["on"]).obstacle:
                raise forms.ValidationError(obstacle)


def is_open_to_choice(price: PriceResult) -> bool:
    return price.cause is not Cause.AWAITED and (price.cause is not Cause.NONE or price.highest > price.old)


class ChargeForm(DecisionForm):
    """The decision, with the price to charge wherever the change leaves a choice."""

    share = NumberField(label=_("Share of each rise to pass on, in per cent"), required=False)
    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    """The prices whose effect the page showed. Only those can be approved."""

    def __init__(self, *args: Any, working: clauses.PriceChange, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["share"].required = False
        self.working = self.chosen = working
        self.prices = [price for price in working.prices if is_open_to_choice(price)]
        for price in self.prices:
            field = themed(NumberField(label=say(wording.price_title(price)), initial=price.new))
            field.widget.attrs["aria-label"] = gettext("Price to charge: %(name)s") % {"name": field.label}
            self.fields[self.name_of(price)] = field

    @staticmethod
    def name_of(price: PriceResult) -> str:
        return f"charged-{price.key}"

    def clean(self) -> None:
        by_share: dict[str, Decimal] = {}
        if (share := self.cleaned_data.get("share")) is not None:
            with as_validation_error("share"):
                by_share = clauses.share_of_each_rise(self.working, share)
        for price in self.prices:
            if (value := by_share.get(price.key, self.cleaned_data.get(self.name_of(price)))) is not None:
                try:
                    with as_validation_error():
                        self.chosen = clauses.with_charged(self.chosen, {price.key: value})
                except forms.ValidationError as error:
                    self.add_error(self.name_of(price), error)

    @property
    def charged(self) -> dict[str, Decimal]:
        return {price.key: price.new for price in self.chosen.prices if is_open_to_choice(price)}

    @property
    def signature(self) -> str:
        return " ".join(f"{key}={value.normalize():f}" for key, value in self.charged.items())

    def with_choice(self) -> "ChargeForm":
        """Unbound, for the page that shows what was chosen."""
        typed = {name: self.data.get(name) for name in ("resolution", "resolution_date")}
        prices = {self.name_of(price): self.charged[price.key] for price in self.prices}
        form = ChargeForm(working=self.working, initial={**self.initial, **typed, **prices})
        form.chosen = self.chosen
        return form
