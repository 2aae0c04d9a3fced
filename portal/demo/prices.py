"""Price changes: those whose day has come are approved, and the next ones wait for management."""

from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from billing.queries.price_notices import notices_to_send
from billing.services.price_notices import start_notices, write_notices
from core.models import State
from core.services.approval import Decision
from portal.demo.story import Demo, Event
from portal.services.changes import approve_price_change
from tariffs.models import PriceChange, Tariff
from tariffs.queries.timeline import timelines
from tariffs.services.changes_due import draft_due_change
from tariffs.services.publication import record_announcement

_ANNOUNCED_BEFORE = timedelta(days=21)


def events(demo: Demo) -> Iterator[Event]:
    for tariff in Tariff.objects.all():
        yield Event(demo.start, partial(_change_prices, tariff, demo))
        yield Event(demo.today, partial(_tell_customers, tariff, demo))


def _change_prices(tariff: Tariff, demo: Demo) -> None:
    submitted = tariff.price_changes.filter(kind=PriceChange.Kind.SCHEDULED, state=State.SUBMITTED)
    while True:
        draft_due_change(tariff, today=demo.today, by=None)
        change = submitted.filter(valid_from__lte=demo.today).order_by("valid_from").first()
        if change is None:
            return
        version = approve_price_change(change, decision=Decision(revision=change.revision), by=demo.manager).version
        assert version
        day = version.valid_from - (_ANNOUNCED_BEFORE if version.sheet.must_be_announced_first else timedelta())
        record_announcement(version, day=day, place="Amtsblatt Musterau", today=demo.today, by=demo.operator)


def _tell_customers(tariff: Tariff, demo: Demo) -> None:
    """Only of the changes that would else be listed as work, since each letter costs loading time."""
    for stage in notices_to_send(timelines([tariff.pk])[tariff.pk], today=demo.today):
        start_notices(stage.version, by=demo.operator)
        write_notices(today=stage.announced or demo.today)
