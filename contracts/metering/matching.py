"""Which meter a reading in a file belongs to."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from contracts.metering.files.found import Found, number_key
from contracts.metering.logbook import Entry
from contracts.metering.meters import MeterRecord
from core.messages import Refusal
from core.periods import Period


class Meters:
    def __init__(self, meters: Iterable[MeterRecord]) -> None:
        self._by_key: dict[str, list[MeterRecord]] = defaultdict(list)
        for meter in meters:
            self._by_key[number_key(meter.number)].append(meter)

    def match(self, found: Found, *, day: date) -> tuple[MeterRecord, Entry]:
        """The meter, and the reading in its unit."""
        numbered = self._by_key.get(number_key(found.meter))
        if not numbered:
            raise Refusal("There is no meter %(meter)s.", meter=found.meter)
        fitting = [meter for meter in numbered if found.unit is None or found.unit.fits(meter.unit)]
        if not fitting:
            raise Refusal(
                "Meter %(meter)s counts in %(unit)s, which this reading cannot be converted to.",
                meter=found.meter,
                unit=numbered[0].unit.value,
            )
        in_use = [meter for meter in fitting if meter.days_in(Period(day, day))]
        if len({meter.register for meter in in_use}) > 1:
            raise Refusal("Meter %(meter)s measures several things. Give the reading's unit.", meter=found.meter)
        # One that is moved on this day is in its new place by the day's end. Of those not in use, any will be refused.
        meter = max(in_use or fitting, key=lambda one: (one.first_day <= day, one.first_day, one.id))
        value = found.unit.to_meter(found.value, meter.unit) if found.unit else found.value
        return meter, Entry(meter_id=meter.id, day=day, value=value, peak_kw=found.peak_kw)
