"""A network's yearly energy figures and its monthly degree days."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from core.messages import Refusal
from core.models import User
from core.periods import month_of
from core.roles import Role, service
from core.services.records import locked, save_valid
from tariffs.degree_days import check_degree_days
from tariffs.models import Fuel, MixShare, MonthlyDegreeDays, Network, NetworkYear


@service(Role.OPERATOR)
def save_network_year(
    record: NetworkYear,
    *,
    mix: Sequence[MixShare] | None = None,
    fuels: Sequence[Fuel] | None = None,
    by: User | None,
) -> NetworkYear:
    """`mix` and `fuels` take the place of those that it has; with None they stay."""
    if mix and (total := sum(share.percent for share in mix)) != 100:
        raise Refusal("The energy mix adds up to %(total)s %%. It must be 100 %%.", total=total)
    save_valid(record)
    for stored, rows in ((record.mix, mix), (record.fuels, fuels)):
        if rows is not None:
            stored.exclude(pk__in=[row.pk for row in rows if row.pk]).delete()
            for row in rows:
                row.network_year = record
                save_valid(row)
    return record


@service(Role.OPERATOR)
def copy_to_next_year(record: NetworkYear, *, by: User | None) -> NetworkYear:
    """The copy is provisional until the operator has put in that year's own figures."""
    copy, year = locked(record), record.year + 1
    if NetworkYear.objects.filter(network=copy.network_id, year=year).exists():
        raise Refusal("The figures for %(year)s are already there.", year=year)
    mix, fuels = list(copy.mix.all()), list(copy.fuels.all())
    for row in (copy, *mix, *fuels):
        row.pk, row._state.adding = None, True
    copy.year, copy.is_provisional = year, True
    return save_network_year(save_valid(copy), mix=mix, fuels=fuels, by=by)


@service(Role.OPERATOR)
def set_degree_days(network: Network, values: Mapping[date, Decimal | None], *, today: date, by: User | None) -> None:
    """By the first day of the month; None removes a month's value."""
    given = {month: value for month, value in values.items() if value is not None}
    for month, value in given.items():
        check_degree_days(month, value)
        if month_of(month).end > today:
            raise Refusal("%(month)s is not over yet, so its degree days are not known.", month=f"{month:%m/%Y}")
    network.weather.filter(month__in=values.keys() - given.keys()).delete()
    MonthlyDegreeDays.objects.bulk_create(
        (MonthlyDegreeDays(network=network, month=month, value=value) for month, value in given.items()),
        update_conflicts=True,
        unique_fields=["network", "month"],
        update_fields=["value"],
    )
