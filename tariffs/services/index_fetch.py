"""Fetching the values of a series from GENESIS, and noting how that went."""

from django.conf import settings
from django.utils import timezone

from core.jobs import start_job
from core.messages import Refusal, to_json
from core.models import User
from core.roles import Role, service
from core.services.records import locked
from tariffs.genesis import Access, GenesisUnavailable, Selection, fetch_table
from tariffs.indices import FoundSeries, IndexFile
from tariffs.models import IndexSeries, IndexValue
from tariffs.services.index_import import check_fit, has_same_measure
from tariffs.services.index_values import append_values

_MOST_NAMED = 8


def genesis_access() -> Access:
    return Access(
        url=settings.GENESIS_URL,
        username=settings.GENESIS_USERNAME,
        password=settings.GENESIS_PASSWORD,
        token=settings.GENESIS_TOKEN,
    )


@service(Role.OPERATOR)
def request_fetch(series: IndexSeries, *, by: User | None) -> None:
    if not genesis_access().has_credentials:
        raise Refusal("No credentials for GENESIS are set.")
    start_job("tariffs.tasks.indices.fetch_index_values", series.pk)


def fetch_series(series: IndexSeries) -> bool:
    """Whether it failed in a way that is worth another try. No transaction is open while GENESIS is waited for."""
    selection = _selection(series)
    try:
        _store(series, file=fetch_table(selection, access=genesis_access()), selection=selection, by=None)
    except Refusal as refusal:
        IndexSeries.objects.filter(pk=series.pk).update(failed_at=timezone.now(), failure=to_json(refusal.message))
        return isinstance(refusal, GenesisUnavailable)
    return False


def _selection(series: IndexSeries) -> Selection:
    return Selection(
        table=series.genesis_table, variable=series.genesis_variable, code=series.code, start_year=series.first_year
    )


@service(Role.OPERATOR)
def _store(series: IndexSeries, *, file: IndexFile, selection: Selection, by: None) -> None:
    series = locked(series)
    if _selection(series) != selection:
        return
    found = _pick(file, series=series)
    check_fit(found, series=series)
    append_values(series, values=found.series.values.values(), origin=IndexValue.Origin.GENESIS, by=by)
    label = " · ".join(filter(None, [found.series.label, found.series.key]))
    IndexSeries.objects.filter(pk=series.pk).update(
        fetched_at=timezone.now(), fetched_label=label, failed_at=None, failure=None
    )


def _pick(file: IndexFile, *, series: IndexSeries) -> FoundSeries:
    codes = {code.casefold() for code in series.codes}
    usable = [found for found in file.found if not found.is_rate and found.series.values]
    named = [found for found in usable if codes <= {code.casefold() for code in found.codes}]
    fitting = [found for found in named if has_same_measure(found, series=series)] or named
    if len(fitting) == 1:
        return fitting[0]
    keys = [found.series.key for found in fitting or file.found]
    keys[_MOST_NAMED:] = ["…"] if keys[_MOST_NAMED:] else []
    if fitting:
        raise Refusal("GENESIS sent several series: %(series)s. Enter codes that single one out.", series=keys)
    raise Refusal("GENESIS sent no values with these codes. It sent: %(series)s.", series=keys)
