import json
import os
import subprocess
import sys

import pytest

from portal.cli import main
from tariffs.sheetfile import example, write_sheet
from tests.support.pricing import successor

YEAR = "--from 2025-01-01 --to 2025-12-31"


@pytest.fixture
def vorlauf(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda command: (main(command.split()), *capsys.readouterr())


def test_price_prints_json_with_numbers_as_strings_and_iso_dates(vorlauf):
    code, out, err = vorlauf(f"price waal {YEAR} --kw 15 --kwh 27000 --json")

    bill = json.loads(out, parse_float=pytest.fail, parse_int=pytest.fail)
    assert (code, err) == (0, "")
    assert (bill["net"], bill["vat"], bill["gross"]) == ("3384.00", "642.96", "4026.96")
    assert bill["vat_rates"] == [{"percent": "19", "net": "3384.00", "vat": "642.96"}]
    first = {"component": "energy", "from": "2025-01-01", "to": "2025-12-31", "quantity": "27000", "net": "2835.00"}
    assert first.items() <= bill["lines"][0].items()


def test_price_shows_a_person_how_each_line_came_about(vorlauf):
    _, out, _ = vorlauf("price muster --from 1.1.2024 --to 31.12.2024 --kw 14,2 --kwh 27000")

    assert "15 kW × 48.50 €/kW/year × 91/366 years = 180.88 €" in out
    assert "14.2 kW is charged as 15 kW" in out
    assert "27,000 kWh × 450 ‰ ÷ 1,000 ‰ = 12,150 kWh" in out
    assert out.split()[-3:] == ["Gross", "3,987.91", "€"]


def test_several_sheets_are_versions_of_one_tariff(vorlauf, tmp_path):
    (tmp_path / "next.yaml").write_text(write_sheet(successor(example("waal"), "2026-01-01", factor=2)), "utf-8")

    _, out, _ = vorlauf("price next.yaml waal --from 2025-12-01 --to 2026-01-31 --kw 10 --kwh 3300 --json")

    assert [line["net"] for line in json.loads(out)["lines"]] == [
        "168.00",
        "30.00",
        "10.50",
        "357.00",
        "60.00",
        "21.00",
    ]


def test_quote_prints_the_subsidy_and_what_is_payable(vorlauf):
    command = "quote moersenheim --on 2015-10-01 --kw 15 --set outdoor_m=24 --set DN=32"

    offer = json.loads(vorlauf(f"{command} --json")[1])

    expected = {"net": "5613.45", "vat": "1066.55", "gross": "6680.00", "subsidy": "1800.00", "payable": "4880.00"}
    assert expected.items() <= offer.items()
    assert [line["amount"] for line in offer["lines"]] == ["5800.00", "880.00"]
    assert vorlauf(command)[1].split()[-3:] == ["Payable", "4,880.00", "€"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"price waal {YEAR} --kw 28 --kwh 1 --json", "on request"),
        (f"price waal {YEAR} --kw 15 --kwh 27.000", "--kwh: “27.000” can be read in two ways"),
        (f"price waal {YEAR} --kw NaN --kwh 1", "--kw: “NaN” is not a number"),
        ("price waal --from 2025-13-01 --to 2025-12-31 --kw 15 --kwh 1", "--from: “2025-13-01” is not a date"),
        (f"price wall {YEAR} --kw 15 --kwh 1", "The bundled examples are: gaeuwaerme, moersenheim"),
        (f"price . {YEAR} --kw 15 --kwh 1", ". cannot be read"),
        (f"price broken.yaml {YEAR} --kw 15 --kwh 1", "broken.yaml: Line 3, field valid_from"),
        ("quote waal --on 2025-01-01 --kw 15 --set dn", "--set takes NAME=VALUE"),
        ("quote waal --on 2025-01-01 --kw 15 --set dn=20 --set dn=25", "two different values"),
        ("quote waal --on 2025-01-01 --kw 15 --set colour=red", "no option “colour”"),
    ],
)
def test_a_refusal_is_one_line_on_standard_error_and_exit_code_1(vorlauf, tmp_path, command, cause):
    (tmp_path / "broken.yaml").write_text("format: 1\nname: x\nvalid_from: soon\n")

    code, out, err = vorlauf(command)

    assert (code, out, err.count("\n")) == (1, "", 1)
    assert cause in err


def test_a_missing_argument_exits_with_2(vorlauf):
    with pytest.raises(SystemExit) as stop:
        vorlauf("price waal")

    assert stop.value.code == 2


@pytest.mark.parametrize(("flags", "label"), [([], "W?rmepreis"), (["--json"], r"W\u00e4rmepreis")])
def test_price_runs_without_django_on_a_terminal_that_has_only_ascii(flags, label):
    script = "import sys; from portal.cli import main; sys.exit(main() or 'django' in sys.modules)"
    arguments = ["price", "gaeuwaerme", "--from", "2023-01-01", "--to", "2023-12-31", "--kw", "15", "--kwh", "1"]

    done = subprocess.run(
        [sys.executable, "-c", script, *arguments, *flags],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
    )

    assert (done.returncode, done.stderr) == (0, "")
    assert label in done.stdout
