"""Meters and their readings. A new meter's history starts with the state that billing starts from."""

from collections import defaultdict
from datetime import date

from billing.models import BilledPeriod
from contracts.metering.files.found import number_key
from contracts.metering.plausibility import BACKWARDS, Cause
from contracts.models import Contract, ContractTerms, Customer, Meter, Reading, SupplyPoint
from contracts.services.meters import save_meter
from contracts.services.readings import Entry, Result, add_readings, reject_readings
from core.bulk import insert_rows, new_row
from core.messages import Message, Refusal
from core.periods import DAY
from portal.movein.spreadsheet.lines import Line
from portal.movein.spreadsheet.reading import grouped
from portal.movein.takeover.batch import Batch, analyse, assign, given
from portal.movein.takeover.values import METER
from tariffs.pricing.sheet import KWH

MAX_DIGITS = 12


def take_meters(batch: Batch) -> None:
    known = {number_key(one.number): one for one in Meter.objects.filter(register=KWH).order_by("fitted_date")}
    named = {number_key(line["meter"]) for line in batch.lines if line["meter"]}
    unnamed = defaultdict(list)
    for key, one in known.items():
        if key not in named and one.removed_date is None:
            unnamed[one.supply_point_id].append(one.number)
    meters, new = dict[Line, Meter](), []
    for group in grouped((line for line in batch.lines if line["meter"]), lambda line: number_key(line["meter"])):
        line = min(group, key=lambda one: batch.contracts[one].start_date)
        contract = batch.contracts[line]
        day = contract.first_day_to_bill - DAY
        with line.checking("meter"):
            if meter := known.get(number_key(line["meter"])):
                _update(meter, line, day, batch)
            elif others := unnamed[contract.supply_point_id]:
                raise Refusal("The supply point has meter %(meter)s. Exchange it on its own page.", meter=others)
            else:
                digits = max(len(str(int(one[key] or 0))) for one in group for key in ("billed_reading", "reading"))
                meter = new_row(
                    Meter,
                    supply_point_id=contract.supply_point_id,
                    number=line["meter"],
                    fitted_date=day,
                    start_value=line["billed_reading"],
                )
                assign(meter, {"digits": min(max(meter.digits, digits), MAX_DIGITS)} | given(line, METER))
                new.append(meter)
            meters |= dict.fromkeys(group, meter)
    insert_rows(new)
    analyse(Customer, SupplyPoint, Contract, ContractTerms, Meter)
    batch.new["meters"] = len(new)
    _add_readings(meters, batch)


def _update(meter: Meter, line: Line, day: date, batch: Batch) -> None:
    if meter.supply_point_id != batch.contracts[line].supply_point_id:
        raise Refusal("The meter is fitted at another supply point than this contract's.")
    values = given(line, METER)
    if day <= meter.fitted_date and (day, line["billed_reading"]) != (meter.fitted_date, meter.start_value):
        first = meter.readings.filter(date=meter.fitted_date, source=Reading.Source.IMPORTED)
        if first.exists() and not BilledPeriod.objects.filter(supply_point=meter.supply_point_id).exists():
            reject_readings(first, by=batch.by)
            values |= {"fitted_date": day, "start_value": line["billed_reading"]}
    if assign(meter, values):
        save_meter(meter, by=batch.by)
        batch.changed["meters"] += 1


def _add_readings(meters: dict[Line, Meter], batch: Batch) -> None:
    wanted: list[tuple[Line, str, Entry]] = []
    billed = "billed_reading" if "billed_reading" in batch.choices.columns else "reading"
    for line, meter in meters.items():
        day = batch.contracts[line].first_day_to_bill - DAY
        # A meter that was entered by hand, as fitted on the first day, holds this state already.
        if day <= batch.today and (day + DAY, line["billed_reading"]) != (meter.fitted_date, meter.start_value):
            wanted.append((line, billed, Entry(meter_id=meter.pk, day=day, value=line["billed_reading"])))
        if line["reading"] is not None and line["reading_date"]:
            wanted.append((line, "reading", Entry(meter_id=meter.pk, day=line["reading_date"], value=line["reading"])))
    outcomes = add_readings(
        (entry for _, _, entry in wanted), source=Reading.Source.IMPORTED, today=batch.today, by=batch.by
    )
    for (line, key, _), outcome in zip(wanted, outcomes, strict=True):
        if outcome.message and (outcome.result is Result.REFUSED or outcome.cause in (*BACKWARDS, Cause.SECOND_VALUE)):
            line.problem(key, outcome.message)
        elif outcome.result is Result.DOUBTFUL:
            line.note(key, Message("The reading will wait as doubtful. %(doubt)s", doubt=outcome.message))
        elif outcome.logged and outcome.logged.is_rejected:
            line.note(key, Message("This reading was rejected earlier, and stays so."))
        batch.new["readings"] += outcome.result in (Result.ACCEPTED, Result.DOUBTFUL)
