"""The charts on management's home page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from django.utils.translation import gettext as _

from core.charts import Plot, Svg, chart
from core.i18n import language
from core.money import ZERO, Exact, round_half_up
from core.templatetags.vorlauf import euros, number
from portal.queries.business import AGES, arrears_by_age, connections_by_year, sales_by_year
from tariffs.clauses.history import course_of
from tariffs.models import Tariff
from tariffs.queries.sheets import load_catalogue

_chart = partial(chart, width=440, height=190)


@dataclass(frozen=True)
class Card:
    title: str
    note: str
    chart: Svg


def business_cards(*, today: date) -> Iterator[Card]:
    sales, arrears, connections = (
        sales_by_year(today=today),
        arrears_by_age(today=today),
        connections_by_year(today=today),
    )
    years, billed = [str(year) for year in sales], _("Billed, by the year in which the bill's period ends.")
    yield _bars(_("Net revenue"), billed, years, [one.net for one in sales.values()], "€")
    yield _bars(_("Heat sold"), billed, years, [round_half_up(one.kwh / 1000, 1) for one in sales.values()], "MWh")
    ages = [*(_("to %(days)s days") % {"days": days} for days in AGES), _("older")]
    yield _bars(_("Arrears"), _("%(amount)s is overdue.") % {"amount": euros(sum(arrears, ZERO))}, ages, arrears, "€")
    note = _("%(count)s so far this year.") % {"count": number(connections[today.year])}
    yield _bars(_("New connections"), note, [str(year) for year in connections], list(connections.values()), "")


def price_cards() -> Iterator[Card]:
    tariffs = list(Tariff.objects.select_related("network"))
    sheets = load_catalogue(tariff.pk for tariff in tariffs).tariffs
    for tariff in tariffs:
        if course := course_of(own) if (own := sheets[str(tariff.pk)]) else None:
            courses = {course.label: course.price, **course.indices}
            lines = [Plot(name, [round_half_up(value, 1) for value in values]) for name, values in courses.items()]
            labels = [f"{day:%m/%y}" for day in course.days]
            drawn = _chart(title=str(tariff), labels=labels, lines=lines, language=language())
            yield Card(str(tariff), _("The energy price and its indices, each from 100."), drawn)


def _bars(title: str, note: str, labels: Sequence[str], values: Sequence[Exact], unit: str) -> Card:
    bars = [Plot(title, values, colour="#146c83")]
    drawn = _chart(title=title, labels=labels, bars=bars, unit=unit, language=language()) if any(values) else Svg()
    return Card(title, note, drawn)
