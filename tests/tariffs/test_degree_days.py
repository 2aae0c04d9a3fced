from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from core.tables import read_tables
from tariffs.degree_days import read_degree_days, typed_table
from tests.support.files import workbook

WINTER = {date(2025, 12, 1): Decimal("498.5"), date(2026, 1, 1): Decimal(540)}


def read(text, **options):
    return read_degree_days([typed_table(text)], **options)


@pytest.mark.parametrize(
    "text",
    [
        "2025-12;498,5\n2026-01;540",
        "2025-12  498,5\n2026-01  540",
        "Dezember 2025 498,5\nJanuar 2026 540",
        "Dez 25\t498,5\nJan 26\t540\nFeb 26\t",
        "Station Beispieltal\n\nMonat;Gradtagzahl [Kd]\n12/2025;498,5\n01/2026;540\nSumme;1.038,5",
        "Jahr,Monat,Gradtage\n2025,12,498.5\n2026,Januar,540",
        "Jahr;Jan;Dez;Summe\n2025;;498,5;498,5\n2026;540;-;540",
        "Dezember;Januar;Jahr\n498,5;;2025\n;540;2026",
        "2026;2025;Monat\n540;;Januar\n;498,5;Dezember",
        "Monat;2025;2026\nJanuar;;540\nDezember;498,5;\nSumme;498,5;540",
        "#ID;Stationsname;Monat;Anzahl Tage;Monatsgradtage\n44;Tal;202512;31;  498.5\n44;Tal;202601;31;  540.0",
    ],
)
def test_each_usual_layout_gives_the_same_months(text):
    assert read(text) == WINTER


def test_a_workbook_may_hold_its_months_as_dates():
    book = workbook([["Monat", "Gradtage"], [date(2025, 12, 1), 498.5], [date(2026, 1, 1), 540]])

    assert read_degree_days(read_tables(book)) == WINTER


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-01;540\n2026-01;541", "Line 2: 01/2026 has already been given another value"),
        ("2026-13;540\n2026-02;400", "Line 1: “2026-13” is not a month"),
        ("Monat;Gradtage\n15.01.2026;17", "Line 2: “15.01.2026” is not a month"),
        ("Jahr;Jan;Feb\n#DIV/0!;560;490\n2026;540;470", "Line 2: “#DIV/0!” is not a year"),
        ("2026-01;3400", "01/2026 cannot have 3,400 degree days"),
        ("2026-01;-4", "cannot have -4 degree days"),
        ("2026-01;kalt", "“kalt” is not a number"),
        ("2026-01;31;540", "There are several values"),
        ("2026-01;1.020", "Say which decimal mark"),
        ("Gradtage", "No degree days were found"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)


@settings(max_examples=40, derandomize=True)
@given(
    st.dictionaries(
        st.builds(date, st.integers(2000, 2030), st.integers(1, 12), st.just(1)),
        st.decimals(0, 1500, places=3),
        min_size=1,
    )
)
def test_what_the_preview_sends_back_is_read_as_it_was_shown(values):
    assert read("\n".join(f"{month:%Y-%m};{value:f}" for month, value in values.items()), mark=".") == values
