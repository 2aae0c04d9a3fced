"""Recording index values. A record is never changed: a revision or a withdrawal is a new one."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

from core.messages import Refusal
from core.models import User
from core.roles import Role, service
from core.schema import MAX_MAGNITUDE
from core.services.records import locked
from tariffs import indices
from tariffs.indices import IndexPeriod
from tariffs.models import IndexSeries, IndexValue
from tariffs.queries.indices import newest_records

Origin = IndexValue.Origin


@service(Role.OPERATOR)
def record_values(
    series: IndexSeries,
    *,
    values: Mapping[str, Decimal],
    provisional: bool = False,
    source: str = "",
    by: User | None,
) -> list[IndexValue]:
    """`values` are by period, such as `2025-07`. Returns the new records: a value that is already there makes none."""
    typed = [indices.IndexValue(IndexPeriod.parse(text), value, provisional, source) for text, value in values.items()]
    return append_values(locked(series), values=typed, origin=Origin.TYPED, by=by)


@service(Role.OPERATOR)
def withdraw_value(record: IndexValue, *, reason: str, by: User | None) -> IndexValue:
    """For a value that should not be there at all, such as one typed for the wrong month."""
    series = locked(record.series)
    if record.value is None or newest_records([series.pk])[series.pk][IndexPeriod.parse(record.period)] != record:
        raise Refusal("This value has been replaced or withdrawn in the meantime.")
    return IndexValue.objects.create(
        series=series, period=record.period, value=None, origin=Origin.TYPED, note=reason, created_by=by
    )


def append_values(
    series: IndexSeries, *, values: Iterable[indices.IndexValue], origin: str, note: str = "", by: User | None
) -> list[IndexValue]:
    """For services, which have checked the role and locked the series."""
    newest = newest_records([series.pk])[series.pk]
    return IndexValue.objects.bulk_create(
        new_record(series, value=value, origin=origin, note=note, by=by)
        for value in values
        if is_news(value, stored=newest.get(value.period))
    )


def is_news(value: indices.IndexValue, *, stored: IndexValue | None) -> bool:
    return stored is None or (stored.exact, stored.provisional) != (value.value, value.provisional)


def new_record(
    series: IndexSeries, *, value: indices.IndexValue, origin: str, note: str = "", by: User | None
) -> IndexValue:
    check_value(series, value=value)
    number, divisor = value.value.as_integer_ratio() if isinstance(value.value, Fraction) else (value.value, 1)
    return IndexValue(
        series=series,
        period=str(value.period),
        value=Decimal(number),
        divisor=Decimal(divisor),
        base_year=series.base_year,
        provisional=value.provisional,
        flag=value.flag,
        origin=origin,
        source=value.source or series.source,
        note=note,
        created_by=by,
    )


def check_value(series: IndexSeries, *, value: indices.IndexValue) -> None:
    if series.kind == IndexSeries.Kind.MEAN:
        raise Refusal("%(series)s is computed from other series. Record the values there.", series=series.name)
    if value.period.frequency < series.frequency:
        raise Refusal(
            "%(period)s is shorter than the periods of the series %(series)s.", period=value.period, series=series.name
        )
    if not -MAX_MAGNITUDE < value.value < MAX_MAGNITUDE:
        raise Refusal("The value for %(period)s is too large.", period=value.period)
    if series.base_year and value.value <= 0:
        raise Refusal(
            "The value for %(period)s is %(value)s, but an index is above zero. Leave a missing value out.",
            period=value.period,
            value=value.value,
        )
