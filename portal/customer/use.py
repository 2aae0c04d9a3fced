"""A contract's monthly use, as figures and as a chart."""

from collections.abc import Sequence
from datetime import date

from django.utils.dates import MONTHS_ALT
from django.utils.translation import gettext as _

from billing.calculation.history import Month, months_of
from billing.queries.cases import load_cases
from contracts.metering.consumption import edge_days
from contracts.queries.metering import with_readings
from core.charts import Plot, Svg, chart
from core.i18n import language
from core.periods import Period, add_months, year_of
from core.values import replace
from portal.customer.outlooks import Standing
from tariffs.queries.network_years import load_degree_days

_LAST_YEAR, _ADJUSTED = "#8a9499", "#b45309"


def use_in(standing: Standing, year: int, *, today: date) -> list[Month]:
    contract, case = standing.contract, standing.case
    days, network = year_of(date(year, 1, 1)), contract.supply_point.network_id
    since = add_months(days.start, -12)
    supplied = Period(since, days.end).within(contract.start_date, min(today, contract.end_date or today))
    if supplied is None:
        return []
    if (needed := add_months(since, -1)) < standing.case_since:
        case = load_cases([contract], since=needed)[0][contract.pk]
    edges = {
        meter.id: {day for part, _ in supplied.by_month() for day in edge_days(meter, part)} for meter in case.meters
    }
    case = replace(case, meters=list(with_readings(case.meters, edges).values()))
    months = months_of(case, days, supplied=supplied, degree_days=load_degree_days([network])[network])
    return months if any(month.kwh is not None or month.before_kwh is not None for month in months) else []


def use_chart(months: Sequence[Month], *, colour: str, width: int) -> Svg:
    year = months[0].first_day.year
    before = Plot(
        str(year - 1),
        [month.before_kwh for month in months],
        hollow={at for at, month in enumerate(months) if month.is_before_apportioned},
        colour=_LAST_YEAR,
    )
    now = Plot(
        str(year),
        [month.kwh for month in months],
        hollow={at for at, month in enumerate(months) if month.is_apportioned},
        colour=colour,
    )
    name = _("%(year)s, adjusted for the weather") % {"year": year - 1}
    adjusted = Plot(name, [month.adjusted_kwh for month in months], colour=_ADJUSTED)

    def filled(*plots: Plot) -> list[Plot]:
        return [plot for plot in plots if any(value is not None for value in plot.values)]

    return chart(
        title=_("Your use by month"),
        labels=[str(MONTHS_ALT[month.first_day.month])[:3] for month in months],
        bars=filled(before, now),
        lines=filled(adjusted),
        unit="kWh",
        language=language(),
        width=width,
        height=220,
    )
