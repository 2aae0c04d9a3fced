import json
import subprocess
import sys

import pytest

from portal.cli import main


@pytest.fixture
def wages(tmp_path):
    path = tmp_path / "wages.csv"
    path.write_text("series;period;value\nL;2025-Q1;5.400\nL;2025-Q2;...\n")
    return str(path)


def test_reading_indices_prints_series_period_and_value(wages, capsys):
    assert main(["read", "indices", wages, "--json", "--decimal-mark", "comma"]) == 0

    printed = json.loads(capsys.readouterr().out)
    assert [(v["series"], v["period"], v["value"]) for v in printed["values"]] == [("L", "2025-Q1", "5400")]
    assert printed["series"][0]["missing"] == ["2025-Q2"]


def test_an_open_decimal_mark_names_the_option(wages, capsys):
    assert main(["read", "indices", wages]) == 1
    assert "--decimal-mark" in capsys.readouterr().err


def test_reading_needs_no_django(wages):
    script = "import sys; sys.modules['django'] = None; from portal.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "read", "indices", wages, "--decimal-mark", "point"]

    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert printed.split() == ["L", "2025-Q1", "5.400", "2025-Q2", "missing"]
