import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from portal.cli import main
from tariffs.sheetfile import example, write_sheet
from tests.support.clauses import series

CASES = yaml.load(Path(__file__).with_name("worked_changes.yaml").read_text(), Loader=yaml.BaseLoader)
WAAL = {"S": "2024 100 110 121", "HHS": "2024 100 110 121", "INV": "2024 100 110 121", "L": "2024 100 110 121"}


@pytest.fixture
def vorlauf(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda command: (main(command.split()), *capsys.readouterr())


def write_indices(named, file="indices.csv"):
    values = ((name, value) for name, text in named.items() for value in series(name, text).values.values())
    rows = [f"{name};{value.period};{value.value}" for name, value in values]
    Path(file).write_text("\n".join(["series;period;value", *rows]))


def cases_with(key):
    return pytest.mark.parametrize("case", [case for case in CASES if key in case], ids=lambda case: case["name"])


def adjust(vorlauf, case):
    write_indices(case["series"])
    return vorlauf(f"adjust {case['sheet']} --on {case['day']} --indices indices.csv --out next.yaml --json")


def new_prices(out):
    return [price["new"] for price in json.loads(out)["prices"]]


@cases_with("new")
def test_a_worked_change_gives_its_prices(vorlauf, case):
    code, out, err = adjust(vorlauf, case)

    prices = json.loads(out, parse_float=pytest.fail, parse_int=pytest.fail)["prices"]
    assert (code, err) == (0, "")
    assert [(price["old"], price["new"]) for price in prices] == list(zip(case["old"], case["new"], strict=True))


@cases_with("refused")
def test_a_missing_value_is_named_and_nothing_is_written(vorlauf, case):
    code, out, err = adjust(vorlauf, case)

    assert (code, out) == (1, "")
    assert case["refused"] in err
    assert not Path("next.yaml").exists()


@cases_with("bill")
def test_a_worked_bill_across_a_change_gives_its_totals(vorlauf, case):
    adjust(vorlauf, case)

    bill = json.loads(vorlauf(f"price {case['sheet']} next.yaml {case['bill']} --json")[1])

    assert [bill["net"], bill["vat"], bill["gross"]] == case["totals"]


def test_the_written_sheet_can_be_adjusted_again_with_only_the_new_values(vorlauf):
    write_indices(WAAL)
    vorlauf("adjust waal --on 2026-01-01 --indices indices.csv --out 2026.yaml")
    write_indices(dict.fromkeys(WAAL, "2026 121"))

    _, out, _ = vorlauf("adjust 2026.yaml --on 2027-01-01 --indices indices.csv --json")

    # 1.05 × 1.1 = 1.155 is rounded to 1.16 before the second 10 %.
    assert new_prices(out) == ["12.71", "36.30", "1.28"]


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("2026-02-01", "The next one is due on 2027-01-01."),
        ("2026-01-02", "No clause"),
        ("2025-01-01", "The next one is due on 2026-01-01."),
        ("2024-01-01", "starts on 2025-01-01"),
    ],
)
def test_a_day_on_which_no_clause_is_due_is_refused(vorlauf, day, cause):
    write_indices(WAAL)

    code, _, err = vorlauf(f"adjust waal --on {day} --indices indices.csv")

    assert code == 1
    assert cause in err


def test_series_may_be_spread_over_files_and_named_by_key_code_or_symbol(vorlauf):
    write_indices({"GP19-351113": "2024 100 110", "hhs": "2024 100", "INV_neu": "2024 100 110"}, "a.csv")
    write_indices({"hackschnitzel": "2025 110", "L": "2024 100 110", "unrelated": "2024 1"}, "b.csv")

    _, out, _ = vorlauf("adjust waal --on 2026-01-01 --indices a.csv --indices b.csv --json")

    assert new_prices(out) == ["11.55", "33.00", "1.16"]


def test_files_that_contradict_each_other_are_refused(vorlauf):
    write_indices(WAAL, "a.csv")
    write_indices({"S": "2025 111"}, "b.csv")

    code, _, err = vorlauf("adjust waal --on 2026-01-01 --indices a.csv --indices b.csv")

    assert code == 1
    assert "two different values of GP19-351113 for 2025" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("--indices none.csv", "none.csv cannot be read"), ("--indices indices.csv --out a/b.yaml", "cannot be written")],
)
def test_a_file_that_cannot_be_opened_is_named(vorlauf, arguments, cause):
    write_indices(WAAL)

    code, out, err = vorlauf(f"adjust waal --on 2026-01-01 {arguments}")

    assert (code, out) == (1, "")
    assert cause in err


def test_adjust_shows_its_working_to_a_person(vorlauf):
    write_indices(WAAL | {"S": "2024 100 150"})

    _, out, _ = vorlauf("adjust waal --on 2026-01-01 --indices indices.csv")

    assert "S_neu = 150: value for 2025" in out
    assert "Arbeitspreis, up to 27 kW: 10.50 → 13.65 ct/kWh" in out
    assert "10.50 × 1.3 = 13.65" in out
    assert "The fuel factor's share of the change is 93.3 %." in out
    assert "Warning: The clause “Arbeitspreis” moves its prices by more than 25 %." in out


def test_check_passes_a_sheet_that_has_only_warnings(vorlauf):
    code, out, _ = vorlauf("check gaeuwaerme --json")

    first = json.loads(out)["findings"][0]
    assert (code, first["code"], first["severity"]) == (0, "gross-mismatch", "warning")
    assert "4,403.00 €" in first["message"]


def test_check_fails_on_an_error(vorlauf):
    Path("sheet.yaml").write_text(write_sheet(example("neuhaus")).replace("0,8 * GW", "0,9 * GW"))

    code, out, _ = vorlauf("check sheet.yaml")

    assert code == 1
    assert out.startswith("error   weights")
    assert "1.045" in out


def test_adjust_and_check_load_no_django():
    script = "import sys, portal.cli.commands.adjust, portal.cli.commands.check; print('django' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
