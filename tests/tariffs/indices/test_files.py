from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from core.tables import AmbiguousNumber
from tariffs.indices import IndexPeriod, read_index_file, read_index_text
from tests.support.files import workbook, zipped
from tests.support.genesis import flat_file, flat_row

PLAIN = "series;period;value\n"


def values(source, **options):
    file = read_index_text(source, **options) if isinstance(source, str) else read_index_file(source, **options)
    return {key: {str(p): str(v.value) for p, v in series.values.items()} for key, series in file.series.items()}


@pytest.mark.parametrize(
    "source",
    [
        PLAIN + "G;2025-07;116.7",
        "Indizes, Stand heute\n\nWERT;Reihe;Zeitraum;Notiz\n116,7;G;07/2025;geprüft\nQuelle: Destatis",
        "Reihe;Jahr;Monat;Wert\nG;2025;7;116,7",
        "Name;Datum;Wert\nG;01.07.2025;116,7",
        "G\tJul 25\t116,7",
        "Monat;G\nJuli 2025;116,7",
        "Reihe;2025-07\nG;116,7",
        workbook([["Notizen"]], [["series", "period", "value"], ["G", date(2025, 7, 1), 116.7]]),
    ],
    ids=lambda source: source[:20] if isinstance(source, str) else "xlsx",
)
def test_a_plain_table_reads_the_same_however_it_is_laid_out(source):
    assert values(source) == {"G": {"2025-07": "116.7"}}


@pytest.mark.parametrize("text", ["2025-Q2", "2025 q2", "Q2/2025", "2. Quartal 2025", "II. Quartal 2025", "2025Q2"])
def test_a_quarter_has_many_spellings(text):
    assert values(f"{text};1") == {"?": {"2025-Q2": "1"}}


def test_typed_lines_need_only_a_space_between_period_and_value():
    assert values("Januar 2025 35,10\n2025-02: 36,20\n2025-03 ...") == {"?": {"2025-01": "35.10", "2025-02": "36.20"}}


def test_a_wage_that_looks_like_a_year_is_a_value():
    assert values("Jahr;Lohn\n2024;2050\n2025;2100") == {"Lohn": {"2024": "2050", "2025": "2100"}}
    assert values("Reihe;2024;2025\nLohn;2050;2100") == {"Lohn": {"2024": "2050", "2025": "2100"}}


def test_german_wages_have_thousands_points():
    assert values(PLAIN + "L;2024;5.400\nL;2025;1.070,10") == {"L": {"2024": "5400", "2025": "1070.10"}}


def test_a_file_that_leaves_its_decimal_mark_open_is_asked_about():
    with pytest.raises(AmbiguousNumber):
        values(PLAIN + "L;2024;5.400")

    assert values(PLAIN + "L;2024;5.400", decimal_mark=",") == {"L": {"2024": "5400"}}
    assert values(workbook([["L", 2024, 5.412]]), decimal_mark=",") == {"L": {"2024": "5.412"}}


@pytest.mark.parametrize("mark", ["...", "…", "-", ".", "x", "/", ""])
@pytest.mark.parametrize("layout", ["plain", "flat", "classic"])
def test_a_missing_value_mark_is_never_a_zero(mark, layout):
    data = {
        "plain": f"{PLAIN}G;2025-01;1,5\nG;2025-02;{mark}".encode(),
        "flat": flat_file(flat_row("2025-01", "1,5"), flat_row("2025-02", mark)),
        "classic": f";;G\n2025;Januar;1,5\n;Februar;{mark}".encode(),
    }[layout]

    (found,) = read_index_file(data).found

    assert list(found.series.values) == [IndexPeriod.of_month(2025, 1)]
    assert found.missing == (IndexPeriod.of_month(2025, 2),)


@pytest.mark.parametrize(
    "data",
    [
        zipped({"a.csv": flat_file(flat_row("2025-01", "2,2", unit="%"), flat_row("2025-01", "121,9"))}),
        b"Statistik_Code;Zeit;PREIS1__CH0004;PREIS1__Index__2021=100\n61111;2025;+2,2;121,9",
        "Index (2021=100)\n;Veränderung zum Vorjahr;Index\n2025;2,2;121,9".encode(),
        b"Index (2021=100)\n;;2025\nGas;Index;121,9\n;in (%);2,2",
        b"series;period;value;unit\nG;2025;121,9;2021=100\nR;2025;2,2;%",
    ],
    ids=["flat", "old flat", "down", "across", "plain"],
)
def test_an_index_and_its_rate_of_change_are_two_series_and_only_one_is_usable(data):
    file = read_index_file(data)

    assert [(f.is_rate, f.series.base_year, *(v.value for v in f.series.values.values())) for f in file.found] == [
        (False, 2021, Decimal("121.9")),
        (True, None, Decimal("2.2")),
    ]
    assert len(file.series) == 1


def test_producer_prices_come_with_their_periods_across_the_columns():
    text = """GENESIS-Tabelle: 61241-0004
Erzeugerpreisindex gewerblicher Produkte (2021=100);;;;;;;
;;2024;;;;2025;
;;November;;Dezember;;Januar;
GP19-353;Fernwärme;170,1;e;171,2;r;172,3;p
GP19-1920;Heizöl, bis 0,1 % Schwefel;180,1;e;181,2;e;...;
__________
2024: geänderte Methode;1
© Statistisches Bundesamt (Destatis), 2025"""

    heat = read_index_text(text).series["GP19-353 / 2021=100"]

    assert values(text) == {
        "GP19-353 / 2021=100": {"2024-11": "170.1", "2024-12": "171.2", "2025-01": "172.3"},
        "GP19-1920 / 2021=100": {"2024-11": "180.1", "2024-12": "181.2"},
    }
    assert [value.provisional for value in heat.values.values()] == [False, False, True]
    assert (heat.base_year, heat.source) == (2021, "Destatis, GENESIS 61241-0004")


@pytest.mark.parametrize(
    "text",
    [
        "Preise (EUR/hl)\n;;1. Quartal;2. Quartal\nKöln;2025;90,1;91,2\nHamburg;2025;80,1;81,2",
        "Preise (EUR/hl)\n;1. Quartal;2. Quartal\nKöln\n2025;90,1;91,2\nHamburg\n2025;80,1;81,2",
        "Preise (EUR/hl)\n;1. Quartal;2. Quartal\n2025\nKöln;90,1;91,2\nHamburg;80,1;81,2",
        "Preise (EUR/hl)\n;;2025\nKöln;1. Quartal;90,1\n;2. Quartal;91,2\nHamburg;1. Quartal;80,1\n;2. Quartal;81,2",
        "Preise (EUR/hl)\nQuartal;Jahr;Köln;Hamburg\nQ1;2025;90,1;80,1\nQ2;2025;91,2;81,2",
    ],
)
def test_years_quarters_and_series_may_each_run_down_or_across(text):
    assert values(text) == {
        "Köln / EUR/hl": {"2025-Q1": "90.1", "2025-Q2": "91.2"},
        "Hamburg / EUR/hl": {"2025-Q1": "80.1", "2025-Q2": "81.2"},
    }


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (PLAIN + "G;2025-13;1", "Line 2: “2025-13” is not a period"),
        (PLAIN + "G;15.07.2025;1", "not a period"),
        (PLAIN + "G;2025;5,9 %", "not a number"),
        (PLAIN + "G;2025;1\nG;2025;2", "Line 3: G has a second, different value for 2025"),
        (PLAIN + ";2025;1", "name of the series"),
        (PLAIN + "G 2025 1", "Line 2"),
        (PLAIN, "no values"),
        ("series,period,value\nG,2025,116,7", "more cells than headings"),
        ("series;period;value;base\nG;2024;1;2015\nG;2025;1;2021", "another unit or base year"),
        (";;G\n2025;Januar;1\n;Febuar;2", "Line 3: “Febuar” is not a period"),
        (";;G\n2025;Januar;1\n;Februar;1o2", "not a number"),
        (";;G\n2025;Januar;1\n;Februar;1;2", "without a heading"),
        ("Name;Alter\nAnna;31", "No index values"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_place(text, problem):
    with pytest.raises(Refusal, match=problem):
        values(text)


@pytest.mark.parametrize("step", [1, -1])
def test_the_old_english_layout_keeps_its_months_although_it_repeats_a_heading(step):
    head = "statistics_code;time;1_variable_code;1_variable_label;1_variable_code;1_variable_code;P1__Index__2020=100"
    lines = [head, "61111;2.024E+03;MONAT;Months;MONAT02;February;118.1"]

    assert values("\n".join(";".join(line.split(";")[::step]) for line in lines)) == {
        "P1 / 2020=100": {"2024-02": "118.1"}
    }


def test_a_stray_full_stop_or_capital_does_not_split_a_series_but_short_symbols_stay_apart():
    assert list(values(PLAIN + "GAS;2022;1\nGas.;2023;1\nＧａｓ;2024;2\nL;2025;3\nl;2025;4")) == ["Gas", "L", "l"]


CELLS = ["", "2025", "2024", "Januar", "Q2", "2025-07", "1,5", "...", "G", "p", "value", "period", "(2021=100)", "___"]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6))
def test_any_grid_gives_only_numbers_that_it_holds_or_a_refusal(grid):
    with suppress(Refusal):
        found = values("\n".join(map(";".join, grid)))
        assert {value for series in found.values() for value in series.values()} <= {"1.5", "2025", "2024"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("new_61241-0004_monthly_de_TRANSCRIBED.csv", "GP19-35|2025-02|164.6, GP19-35|2025-03|160.0, GP19-38|2025-09|"),
        (
            "new_61111-0006_monthly_quality_en_CUT.csv",
            "CC13-04|2025-01|116.7, CC13-11|2020-04|99.7(), CC13-11|2026-08|",
        ),
        ("new_61111-0021_monthly_de.zip", "09|2024-01|108.0, 10|2021-11|101.6, 13|2025-09|"),
        ("new_61111-0001_annual_en.zip", "2020=100|2025|121.9, 2020=100|2024|119.3, %|2023|5.9"),
        ("old_61111-0021_monthly_de.csv", "09|2024-01|108.0, 08|2020-01|98.7, 16|2024-12|"),
        ("old_61111-0001_annual_en.csv", "2020=100|2019|99.5, 2020=100|2023|116.7"),
        ("classic_61111-0002_monthly_en.csv", "2015=100|1991-01|64.0, 2015=100|2021-06|109.1, 2015=100|2021-07|"),
        ("xlsx_61111-0002_monthly.xlsx", "2020=100|1991-01|60.5, 2020=100|2024-02|118.1, 2020=100|2024-03|"),
        ("xlsx_62361-0009_monthly.xlsx", "Insgesamt|2022-01|91.7, 1. Quintil|2022-02|91.3"),
    ],
)
def test_real_downloads_read_to_their_published_values(samples, name, expected):
    file = read_index_file((samples / "genesis" / name).read_bytes())

    for part, text, number in (item.split("|") for item in expected.split(", ")):
        (found,) = (found for found in file.found if part in found.series.key.split(" / "))
        period = IndexPeriod.parse(text)
        value = found.series.values.get(period)
        assert (f"{value.value}{value.flag}" if value else "") == number
        assert (period in found.missing) == (not number)
