import json

from portal.cli import main


def read(tmp_path, text, *options):
    (tmp_path / "readings.csv").write_text(text, encoding="utf-8")
    return main(["read", "readings", str(tmp_path / "readings.csv"), *options])


def test_readings_are_shown_in_kilowatt_hours(tmp_path, capsys):
    assert read(tmp_path, "Zähler;Datum;Stand;Einheit\n0471;31.12.2025;9,54;GJ\n8;31.12.2025;4;m³", "--json") == 0

    shown = json.loads(capsys.readouterr().out)
    assert [(one["meter"], one["date"], one["kwh"]) for one in shown["readings"]] == [("0471", "2025-12-31", "2650")]
    assert [one["m3"] for one in shown["water"]] == ["4"]


def test_options_say_what_the_file_leaves_open(tmp_path, capsys):
    assert read(tmp_path, "4711;9.540") != 0
    assert "--columns" in capsys.readouterr().err
    assert read(tmp_path, "4711;9.540", "--columns", "meter=1,value=2") != 0
    assert "--decimal-mark" in capsys.readouterr().err

    options = "--columns meter=1,value=2 --decimal-mark point --unit GJ --on 31.12.2025"
    assert read(tmp_path, "4711;9.540", *options.split()) == 0
    assert capsys.readouterr().out.split() == ["4711", "2025-12-31", "2650", "kWh"]


def test_faulty_rows_are_named_and_nothing_is_printed(tmp_path, capsys):
    assert read(tmp_path, "meter;date;kwh\n1;2025-12-31;5\n2;2025-12-31;x\n3;gestern;5") != 0

    printed = capsys.readouterr()
    assert (printed.out, "Line 3:" in printed.err, "Line 4:" in printed.err) == ("", True, True)
