import json
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.metering.files import UNITS, Columns, read_reading_file
from contracts.metering.meters import MeterUnit
from core.messages import Refusal
from tests.support.files import workbook, zipped

END = date(2025, 12, 31)
ELVACO = (
    "#serial-number;device-identification;created;value-data-count;device-type;flow-temp,°C,inst-value,0,0,0;"
    "energy,Wh,inst-value,1,0,0;energy,Wh,inst-value,0,0,0;energy,Wh,inst-value,0,0,1;date,,inst-value,0,0,1\r\n"
    "0016001;00004711;2025-12-31 06:00:00;00;heat (outlet);71,5;0;18400000;17000000;2025-11-30 00:00:00\r\n"
    "0016001;00004711;2025-12-31 23:00:00;00;heat (outlet);70,2;0;18500000;17000000;2025-11-30 00:00:00\r\n"
    "#serial-number;device-identification;created;value-data-count;device-type;volume,m3,inst-value,0,0,0\r\n"
    "0016001;00000815;2025-12-31 23:00:00;00;warm water;41,25\r\n"
    "#serial-number;device-identification;created;value-data-count;device-type;energy,Wh,inst-value,0,0,0\r\n"
    "0016001;00000007;2025-12-31 23:00:00;00;electricity;5000\r\n"
).encode("latin-1")


def read(content, **options):
    return read_reading_file(content.encode() if isinstance(content, str) else content, **options)


def found(content, **options):
    file = read(content, **options)
    assert (file.problems, file.question) == ([], None)
    return [(one.meter, one.day, (one.unit or UNITS["kWh"]).to_base(one.value)) for one in file.found]


def problems(content):
    return [str(note.message) for note in read(content).problems]


def telegram(**fields):
    usual = {"id": "4711", "media": "heat", "timestamp": "2025-12-31T10:00:00Z", "heat_kwh": 18500}
    return json.dumps(usual | fields)


def answer(*records, medium="Heat: Outlet"):
    head = f"<SlaveInformation><Id>4711</Id><Medium>{medium}</Medium></SlaveInformation>"
    return f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<MBusData>{head}{"".join(records)}</MBusData>\n'


def record(unit, value, more=""):
    function = "<Function>Instantaneous value</Function><StorageNumber>0</StorageNumber>"
    return f"<DataRecord>{function}<Unit>{unit}</Unit><Value>{value}</Value>{more}</DataRecord>"


@pytest.mark.parametrize(
    "content",
    [
        "meter,date,kwh\n4711,2025-12-31,18500\n",
        "Zählernummer;Ablesedatum;Zählerstand\n4711;31.12.2025;18.500,0\n".encode("cp1252"),
        "Zähler-Nr.\tDatum\tStand (MWh)\r\n4711\t31.12.25\t18,5\r\n".encode("utf-16"),
        "Werte in MWh\n\nOrt;WMZ;Stand alt;Stand neu;Verbrauch;Datum\nA;4711;1;18,5;17,5;31. Dez. 2025\nSumme;;;18,5",
        "Seriennummer;Wert;Einheit;Zeitpunkt\n4711;66,6;GJ;31.12.2025 14:30\n",
        "Zähler;Stand 31.12.2025\n4711;18500 kWh\n4712;\n",
        "meter_id,reading_date,reading_kwh\n4711.0,12/31/2025,18500\n",
        "meter;timestamp;energy [Wh]\n4711;2025-12-31T18:00:00+01:00;18500000\n4711;2025-12-30T23:30:00Z;1\n",
        workbook([["Notizen"]], [["Zähler", "Datum", "StandMWh"], [4711, datetime(2025, 12, 31), 18.5]]),  # noqa: DTZ001
        "Zähler;Datum;Stand\n;;[MWh]\n4711;46022;18,5\n",
        "Zähler;Datum;Stand\n4711;46022,75;18500\n4711;46022,25;1\n",
        telegram(),
        f"Started config rtlwmbus listening on c1\n{telegram()}\n",
        f"[\n{telegram(heat_kwh=1, timestamp='2025-12-30T23:10:00Z')},\n{telegram()}\n]",
        json.dumps(json.loads(telegram(heat_kwh=None, total_energy_consumption_gj=66.6)), indent=2),
        zipped({"readings.jsonl": telegram()}),
        answer(record("Energy (10 kWh)", 1850, "<Timestamp>2025-12-31T10:00:00Z</Timestamp>")),
        answer(record("Energy (10 MJ)", 6660), record("Time Point (time &amp; date)", "2025-12-31T23:50:00Z")),
    ],
    ids=lambda content: repr(content[:30]),
)
def test_the_same_reading_is_found_however_it_is_written(content):
    assert found(content) == [("4711", END, 18_500)]


def test_gigajoules_are_converted_for_a_meter_in_kilowatt_hours_and_back():
    assert UNITS["GJ"].to_meter(Decimal("9.540"), MeterUnit.KWH) == 2_650
    assert UNITS["kWh"].to_meter(Decimal("8974.444444"), MeterUnit.GJ) == Decimal("32.308")


def test_an_ambiguous_number_is_asked_about():
    content = "Zähler;Datum;Stand GJ\n4711;31.12.2025;9.540\n"

    assert "Line 2: “9.540” is 9540 with a decimal comma" in str(read(content).question)
    assert found(content, decimal_mark=".") == [("4711", END, 2_650)]


def test_every_faulty_row_is_named():
    rows = ["1;31.12.2025;x", ";31.12.2025;5", "3;31.02.2025;5", "4;01/02/2025;5", "6,8E+07;31.12.2025;5"]
    rows += ["6;31.12.2025;-5", "7;31.12.2025;5;Liter pro Tag", "8;31.12.2025;5;kWh;5", "9;;5", "10;31.12.2025;5"]
    causes = ["not a number", "number is missing", "not a date", "day or the month", "shortened", "not a reading"]
    causes += ["not a known unit", "more cells", "not a date"]

    named = problems("\n".join(["Zähler;Datum;Stand;Einheit", *rows]))

    for line, (text, cause) in enumerate(zip(named, causes, strict=True), 2):
        assert text.startswith(f"Line {line}: ")
        assert cause in text


@pytest.mark.parametrize(
    "content",
    [
        "Zähler;Stand 31.12.2024;Stand 31.12.2025\n4711;1;2\n",
        "Zähler;Datum;Verbrauch\n4711;31.12.2025;2\n",
        "Zähler;Datum;Stichtag;Stand\n4711;29.12.2025;31.12.2025;2\n",
        "4711;31.12.2025;2\n",
    ],
)
def test_columns_that_are_not_certain_are_not_guessed(content):
    file = read(content)

    assert (file.layout.columns.is_complete, file.found) == (False, [])


def test_chosen_columns_are_remembered_for_next_years_headings():
    columns = Columns(meter=0, value=2, unit_name="MWh")
    old = read("Nr;Stand 31.12.2023;Stand 31.12.2024\n4711;1;2\n", columns=columns)

    new = found("Nr;Stand 31.12.2024;Stand 31.12.2025\n4711;2;18,5\n", remembered={old.layout.fingerprint: columns})

    assert new == [("4711", END, 18_500)]


def test_an_elvaco_report_gives_each_meters_last_state_of_the_day():
    assert found(ELVACO) == [
        ("00004711", date(2025, 11, 30), 17_000),
        ("00004711", END, 18_500),
        ("00000815", END, Decimal("41.25")),
    ]
    assert [str(note.place) for note in read(ELVACO).passed_over] == ["Line 7"]


def test_a_damaged_telegram_is_named_and_the_others_are_read():
    lines = [telegram()[:30], telegram(), telegram(heat_kwh=None), telegram().replace("18500", "1e999999999")]

    assert [text[:6] for text in problems("\n".join(lines))] == ["Line 1", "Line 3", "Line 4"]
    assert len(read("\n".join(lines)).found) == 1


def test_a_stored_date_that_can_be_read_two_ways_is_named():
    assert "day or the month" in problems(telegram(target_kwh=1, target_date="07/01/2025"))[0]


def test_answers_that_follow_one_another_are_each_read():
    file = read(answer(record("Volume (m m^3)", 41250), medium="Water") + answer(record("Power (W)", 1)))

    assert [(one.value, one.unit.name, one.day) for one in file.found] == [(Decimal("41.25"), "m³", None)]
    assert [str(note.place) for note in file.problems] == ["M-Bus answer 2"]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ('<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><MBusData>&c;</MBusData>', "entities"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "x.txt">]><MBusData>&b;</MBusData>'.encode("utf-16"), "entities"),
        ("<MBusData>" + "<a/>" * 500_001, "more than 500000 tags"),
        (answer()[:-20], "Line 2: The XML is damaged"),
        ("<html></html>", "not from libmbus"),
        (zipped({"a.csv": b" " * (51 * 1024 * 1024)}), "larger than 50 MB"),
        ("{}\n" * 200_001, "more than 200000 rows"),
        ("", "empty"),
    ],
    ids=range(8),
)
def test_a_file_past_a_limit_or_with_entities_is_refused(content, refusal):
    with pytest.raises(Refusal, match=refusal):
        read(content)


def test_deep_nesting_is_a_faulty_line():
    assert problems('{"a":' * 50_000) == ["Line 1: This is not complete JSON."]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    content=st.sampled_from(
        [
            ELVACO,
            telegram().encode(),
            answer(record("Energy (kWh)", 1)).encode(),
            b"meter;date;kwh\n1;31.12.2025 10:00;5",
        ]
    ),
    at=st.integers(0, 600),
    damage=st.one_of(st.binary(max_size=4), st.text('0-.,;:"<>{}e\n/Z²', max_size=4).map(str.encode)),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(content, at, damage):
    at %= len(content)
    with suppress(Refusal):
        assert all(one.value >= 0 for one in read(content[:at] + damage + content[at + 1 :]).found)


@pytest.mark.parametrize("name", ["libmbus_kamstrup_multical_601.xml", "libmbus_kamstrup_multical_601.norm.xml"])
def test_a_kamstrup_answer_gives_its_state_and_the_stored_one(samples, name):
    assert found((samples / "meters" / name).read_bytes()) == [
        ("6855817", date(2010, 12, 31), 33_361),
        ("6855817", date(2011, 1, 5), 37_351),
    ]


def test_a_stored_value_without_a_real_date_is_left_out(samples):
    content = (samples / "meters" / "libmbus_metrona_ultraheat_xs.xml").read_bytes()

    assert found(content) == [("1810054", date(2012, 6, 7), 19_969)]


def test_the_totals_of_several_wmbusmeters_drivers_are_found(samples):
    readings = found((samples / "meters" / "wmbusmeters_heat.jsonl").read_bytes())

    assert ("67676767", None, 44) in readings
    assert ("69696969", None, 5_197) in readings
    assert ("69696969", date(2022, 12, 31), 5_023) in readings
    assert ("70444600", date(2022, 1, 10), Decimal("8974.444444")) in readings
    assert "78780102" not in {meter for meter, _, _ in readings}, "a cooling meter"
