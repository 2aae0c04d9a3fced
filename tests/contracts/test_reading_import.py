import json
from datetime import date
from decimal import Decimal

import pytest

from contracts.metering.files import read_reading_file
from contracts.models import Meter, Reading
from contracts.queries.reading_import import meters_for, plan_import
from contracts.services.meters import exchange_meter
from contracts.services.reading_import import import_readings
from core.messages import Refusal
from tests.support.meters import fitted

TODAY = date(2025, 1, 10)

pytestmark = pytest.mark.usefixtures("utility")


def table(*rows):
    return read_reading_file("\n".join(["Zähler;Datum;Stand;Einheit", *rows]).encode())


def stored():
    return list(Reading.objects.order_by("id").values_list("meter__number", "value"))


def test_numbers_match_without_leading_zeros_and_values_take_the_meters_unit():
    fitted(number="004711", unit="MWh")
    fitted(number="815")
    file = table("4711;31.12.2024;18500;kWh", "00000815;31.12.2024;9,54;GJ")

    first, again = (import_readings(file, today=TODAY, by=None) for _ in range(2))

    assert stored() == [("004711", Decimal("18.5")), ("815", 2_650)]
    assert [outcome.result for outcome in (*first, *again)] == ["accepted", "accepted", "known", "known"]


def test_only_the_named_meters_are_loaded_however_their_numbers_are_spelled():
    for number in ("0-12 ab/034", "Süd", "1234"):
        fitted(number=number)
    file = table("12AB034;31.12.2024;1", "SÜD;31.12.2024;2")

    assert [line.meter.number for line in plan_import(file, today=TODAY).lines] == ["0-12 ab/034", "Süd"]
    with pytest.raises(Refusal, match="no meter 1234"):
        meters_for(file.found).match(table("1234;31.12.2024;3").found[0], day=TODAY)


def test_faulty_rows_stop_the_import_unless_the_operator_has_seen_them():
    fitted(number="1")
    file = table("1;31.12.2024;9000", "2;31.12.2024;1", "1;31.12.2025;9999", "1;30.12.2024;4;m³")

    with pytest.raises(Refusal, match="Nothing was saved"):
        import_readings(file, leaving_out=2, today=TODAY, by=None)
    assert stored() == []
    assert sorted(str(note.message) for note in plan_import(file, today=TODAY).problems) == [
        "Line 3: There is no meter 2.",
        "Line 4: 2025-12-31 is in the future.",
        "Line 5: Meter 1 counts in kWh, which this reading cannot be converted to.",
    ]
    import_readings(file, leaving_out=3, today=TODAY, by=None)
    assert stored() == [("1", 9_000)]


def test_the_unit_tells_the_registers_of_one_meter_apart():
    heat = fitted(number="1")
    water = fitted(heat.supply_point, number="1", register="water", unit="m³")

    plan = plan_import(table("1;31.12.2024;9000;kWh", "1;31.12.2024;40;m3", "1;31.12.2024;5"), today=TODAY)

    assert [line.meter.id for line in plan.lines] == [heat.pk, water.pk]
    assert "measures several things" in str(plan.problems[0].text)


def test_a_number_that_is_used_again_goes_by_the_day():
    old = fitted(number="1")
    new = exchange_meter(old, day=date(2024, 6, 30), last_value=None, new=Meter(number="1"), today=TODAY, by=None)

    plan = plan_import(table("1;29.06.2024;5000", "1;31.12.2024;4000"), today=TODAY)

    assert [line.meter.id for line in plan.lines] == [old.pk, new.pk]


def test_a_telegram_without_a_time_needs_a_day_and_its_stored_value_from_before_the_fitting_is_dropped():
    fitted(number="1")
    telegram = {"id": "1", "heat_kwh": 9000, "target_kwh": 0, "target_date": "2023-11-30"}
    file = read_reading_file(json.dumps(telegram).encode())

    assert "gives no date" in str(plan_import(file, today=TODAY).problems[0].text)
    import_readings(file, day=TODAY, today=TODAY, by=None)
    assert list(Reading.objects.values_list("date", "value", "source")) == [(TODAY, 9_000, "remote")]
