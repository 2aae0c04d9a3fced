"""A series as a chart."""

from collections.abc import Collection

from core.charts import Plot, Svg, chart
from tariffs.indices.periods import IndexPeriod
from tariffs.indices.series import Series


def series_chart(
    series: Series, *, language: str, years: int = 10, window: Collection[IndexPeriod] = (), width: int = 640
) -> Svg:
    """Its last `years`, by its shortest periods. Provisional values are hollow, and the `window` is shaded."""
    if not series.values:
        return Svg()
    frequency = min(period.frequency for period in series.values)
    known = sorted(period for period in series.values if period.frequency == frequency)
    periods = max(known[0], IndexPeriod(known[-1].year - years + 1, 1, frequency)).through(known[-1])
    values = [series.values.get(period) for period in periods]
    shaded = {month for period in window for month in period.months()}
    name = series.label or series.key
    hollow = {position for position, value in enumerate(values) if value and value.provisional}
    return chart(
        title=name,
        labels=[str(period) for period in periods],
        lines=[Plot(name, [value.value if value else None for value in values], hollow)],
        unit=series.unit,
        shaded={position for position, period in enumerate(periods) if period.months()[0] in shaded},
        language=language,
        width=width,
    )
