"""Defining index series, and how they are derived from one another."""

from collections.abc import Sequence

from core.messages import Refusal
from core.models import State, User
from core.roles import Role, service
from core.services.records import locked, save_valid
from tariffs.models import ChainingFactor, IndexSeries, IndexValue, MeanInput, SheetVersion
from tariffs.models.indices import FETCH_STATE
from tariffs.queries.indices import load_series, newest_records


@service(Role.OPERATOR)
def save_series(series: IndexSeries, *, inputs: Sequence[IndexSeries] | None = None, by: User | None) -> IndexSeries:
    """`inputs` are the series that a mean is taken of. Without the argument they stay as they are."""
    lock_all_series()
    if series.pk:
        stored = locked(series)
        _check_change(series, stored=stored)
        for name in FETCH_STATE:
            setattr(series, name, getattr(stored, name))
        if not series.genesis_table:
            series.failed_at = series.failure = None
    save_valid(series)
    if inputs is not None:
        series.inputs.exclude(input__in=inputs).delete()
        for one in inputs:
            MeanInput.objects.get_or_create(series=series, input=one)
    count = series.inputs.count()
    if series.kind == IndexSeries.Kind.MEAN and count < 2:
        raise Refusal("Choose at least two series to take the mean of.")
    if series.kind != IndexSeries.Kind.MEAN and count:
        raise Refusal("Only a mean is made of other series.")
    _check_derivations()
    return series


@service(Role.OPERATOR)
def save_chaining_factor(link: ChainingFactor, *, by: User | None) -> ChainingFactor:
    lock_all_series()
    if link.base_year and link.series.base_year in (None, link.base_year):
        raise Refusal("A factor to another base year needs a series with a base year, and the two years must differ.")
    save_valid(link)
    _check_derivations()
    return link


@service(Role.OPERATOR)
def delete_chaining_factor(link: ChainingFactor, *, by: User | None) -> None:
    lock_all_series()
    link.delete()
    _check_derivations()


def _check_change(series: IndexSeries, *, stored: IndexSeries) -> None:
    if series.key.casefold() != stored.key.casefold() and (version := _sheet_naming(stored.key)):
        raise Refusal("The key %(key)s cannot change, because “%(sheet)s” uses it.", key=stored.key, sheet=str(version))
    periods = [period for period, record in newest_records([series.pk])[series.pk].items() if record.value is not None]
    rebased = series.base_year != stored.base_year
    if periods and stored.base_year and rebased:
        raise Refusal(
            "The stored values are on base %(year)s = 100. For a new base year, add a new series and make it this "
            "one's successor with a chaining factor.",
            year=stored.base_year,
        )
    if rebased and series.chaining_factors.exists():
        raise Refusal("The chaining factors belong to the present base year. Remove them first.")
    if series.frequency != stored.frequency and series.values.filter(origin=IndexValue.Origin.PURCHASES).exists():
        raise Refusal("Means of purchases have been recorded, so their periods cannot change.")
    if any(period.frequency < series.frequency for period in periods):
        raise Refusal("The series has values for shorter periods than that.")
    if series.kind != stored.kind and (periods or series.purchases.exists()):
        raise Refusal("A series that has values or purchases cannot change its kind.")


def _sheet_naming(key: str) -> SheetVersion | None:
    for version in SheetVersion.objects.filter(state=State.APPROVED):
        symbols = [symbol for clause in version.sheet.clauses for symbol in clause.symbols]
        if key.casefold() in {
            name.casefold() for one in symbols for name in (one.series, one.weighted_by, *one.mean_of)
        }:
            return version
    return None


def lock_all_series() -> None:
    """Two changes that are sound alone could close a circle together."""
    list(IndexSeries.objects.select_for_update(no_key=True).order_by("id").values_list("id"))


def _check_derivations() -> None:
    """Loading refuses circles and mixed base years, so no change may leave one behind."""
    load_series()
