"""The tax adviser's invented numbers, and the first year's export."""

from collections.abc import Iterator
from functools import partial

from core.periods import DAY
from payments.models import DatevSettings
from payments.services.exports import save_datev_settings, start_datev_export, write_export
from portal.demo.story import Demo, Event


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        yield Event(demo.today, partial(_export_first_year, demo))


def _export_first_year(demo: Demo) -> None:
    save_datev_settings(DatevSettings(adviser_number=1001, client_number=1), by=demo.operator)
    write_export(start_datev_export(end_date=demo.second_year.start - DAY, today=demo.today, by=demo.operator).pk)
