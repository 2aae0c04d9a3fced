"""A series laid out for its page: a row a year, a column a month or quarter."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.dates import MONTHS_3
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from tariffs.indices import Frequency, IndexPeriod, IndexValue, Series
from tariffs.models import IndexSeries


@dataclass(frozen=True)
class GridCell:
    """`url` leads to the period's records, if it has any."""

    value: IndexValue | None
    url: str


@dataclass(frozen=True)
class Grid:
    headings: list[str]
    rows: list[tuple[int, list[GridCell]]]


def value_grid(record: IndexSeries, *, series: Series) -> Grid:
    stored = {IndexPeriod.parse(text) for text in record.values.values_list("period", flat=True).distinct()}
    periods = stored | series.values.keys()
    frequencies = sorted({period.frequency for period in periods})

    def columns(year: int) -> list[IndexPeriod]:
        return [part for frequency in frequencies for part in IndexPeriod(year).parts(frequency)]

    def cell(period: IndexPeriod) -> GridCell:
        return GridCell(series.values.get(period), period_url(record, period) if period in stored else "")

    years = sorted({period.year for period in periods}, reverse=True)
    headings = [_heading(period) for period in columns(years[0])] if years else []
    return Grid(headings, [(year, [cell(period) for period in columns(year)]) for year in years])


def period_url(series: IndexSeries, period: IndexPeriod | str) -> str:
    return reverse("admin:tariffs_indexseries_period", args=[series.pk, period])


def _heading(period: IndexPeriod) -> str:
    if period.frequency == Frequency.MONTH:
        return str(capfirst(MONTHS_3[period.first_month]))
    return str(period).partition("-")[2] or _("Yearly value")
