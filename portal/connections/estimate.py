"""What a connection would cost a visitor. What the sheet leaves open is named, and never an error."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from connections.calculation.costs import (
    CHARGED,
    Costs,
    Job,
    checked,
    connection_figures,
    estimate_figures,
    is_reserve,
    priced_so_far,
)
from connections.calculation.presentation import shown_costs
from core.i18n import as_validation_error
from core.messages import Message
from core.queries import vat_table
from portal.public.calculator import Calculator, CalculatorForm, Estimate, for_visitors
from portal.public.standing import Standing, standings
from tariffs.models import Tariff
from tariffs.pricing.figures import Figures
from tariffs.pricing.sheet import KW, KWH, PEAK_KW, Kind, Sheet
from tariffs.queries.timeline import timelines


def offers(*, today: date) -> dict[Tariff, Standing]:
    """The open tariffs, each with the version that has started last, or else the first to come."""
    tariffs = list(Tariff.objects.filter(is_open=True).select_related("network"))
    stages, found = timelines(tariff.pk for tariff in tariffs), {}
    for tariff in tariffs:
        versions = [one for one in standings(stages[tariff.pk], today=today) if one.stage.effect.applies]
        if versions:
            found[tariff] = ([one for one in versions if not one.is_coming] or versions[:1])[-1]
    return found


class ConnectionForm(CalculatorForm):
    def __init__(self, query: Any, *, sheet: Sheet) -> None:
        super().__init__(query, sheet=sheet, figures=connection_figures(sheet))
        self.sheet = sheet
        self.fields[KW].help_text = _("Roughly what your boiler has today. A detached house often needs 10 to 20 kW.")
        self.fields[KWH].required = False
        self.fields[KWH].help_text = _("For the yearly cost. A litre of oil or a cubic metre of gas gives about 9 kWh.")
        self.fields.pop(PEAK_KW, None)
        self._for_estimates = [name for name in self.fields if name.partition("_")[2] in estimate_figures(sheet)]

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in self._for_estimates]

    @property
    def estimate_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._for_estimates]

    @property
    def shows_estimate_fields(self) -> bool:
        return self.is_bound and any(field.errors or self.cleaned_data[field.name] for field in self.estimate_fields)

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get(KW) == 0:
            self.add_error(KW, _("The capacity must be above zero."))
        if not self.errors:
            self.cleaned_data[KWH] = self.cleaned_data[KWH] or Decimal(0)
            with as_validation_error():
                self.job()

    def job(self) -> Job:
        customer = self.customer()
        return checked(Job(capacity_kw=customer.capacity_kw, options=dict(customer.options)), self.sheet)


@dataclass(frozen=True)
class Result:
    costs: dict[str, Any] | None
    gaps: list[Message]
    """Why the costs are not the whole price."""
    heat: Estimate | None


def calculate(form: ConnectionForm, standing: Standing, *, today: date) -> Result:
    sheet, job, day = form.sheet, form.job(), max(today, standing.stage.start)
    wants_heat = form.cleaned_data[KWH] and sheet.heat_components and not is_reserve(sheet, job.options)
    heat = Calculator(standing.stage, day=standing.day).estimate(form.customer()) if wants_heat else None
    on_request = [Message("We state the price of this connection on request.")]
    if sheet.valid_to and sheet.valid_to < day:
        return Result(None, on_request, heat)
    figures, vat = Figures(sheet, job.capacity_kw, job.options), vat_table()
    cost, gaps = priced_so_far(sheet, figures, kinds=CHARGED, day=day, vat=vat)
    subsidies, estimates = (
        priced_so_far(sheet, figures, kinds=[kind], day=day, vat=vat)[0] for kind in (Kind.SUBSIDY, Kind.ESTIMATE)
    )
    worded = list({str(gap): gap for gap in map(_for_applicants, gaps)}.values())
    if cost.gross <= 0:
        return Result(None, worded or on_request, heat)
    contribution = {one.key for one in sheet.components if one.kind is Kind.CONTRIBUTION}
    count = sum(line.component in contribution for line in cost.lines)
    costs = Costs(cost=cost, contribution_lines=count, subsidies=subsidies, estimates=estimates)
    return Result(shown_costs(costs), worded, heat)


def _for_applicants(message: Message) -> Message:
    if "key" in message.values:
        return Message(
            "The price also depends on “%(name)s”. If you do not know it, we work it out for your quote.",
            name=message.values["name"],
        )
    return for_visitors(message)
