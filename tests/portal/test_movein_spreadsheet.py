import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from core.tables.writer import write_workbook
from core.vat import STATUTORY_VAT
from portal.movein.spreadsheet.advances import spread, vat_in, with_stated_vat
from portal.movein.spreadsheet.columns import MAX_ROWS
from portal.movein.spreadsheet.fields import FIELDS
from portal.movein.spreadsheet.reading import read_lines
from portal.movein.spreadsheet.template import write_template
from portal.movein.takeover.kinds import sign_of_a_business
from tariffs.pricing.sheet import Option, OptionKind
from tests.support.movein import ERIKA, HANS, TODAY, choices_for, open_book, table, without

STAND = "Zählerstand 31.12.2025"


def lines_of(content, **choices):
    return read_lines(open_book(content), choices_for(content, **choices), today=TODAY)


def problems(*rows, **choices):
    lines = lines_of(table(*rows), **choices)
    return [(line.row.number, one.key, str(one.text)) for line in lines for one in line.findings if one.is_problem]


def test_a_utilitys_own_headings_are_guessed_and_its_cells_read():
    [line] = lines_of(b"Kundenliste 2026\r\n\r\n" + table(ERIKA))

    assert (line.row.number, line.findings) == (4, [])
    assert {key: line[key] for key in ("customer_number", "name", "street", "postcode", "point_street", "meter")} == {
        "customer_number": "00417",
        "name": "Erika Müller",
        "street": "Lindenweg 4a",
        "postcode": "01234",
        "point_street": "Lindenweg 4a",
        "meter": "00471108",
    }
    figures = ("capacity", "billed_reading", "last_use", "last_total", "instalment", "received", "balance")
    assert [str(line[key]) for key in figures] == ["12.5", "84210", "10000", "1332.80", "100.00", "700.00", "35.20"]


@pytest.mark.parametrize(
    ("size", "temperature"), [("2,5", "45"), ("Qp 2,5", "45°"), ("QP2,5", "45 °C"), ("2,5 m³/h", "45°C")]
)
def test_an_options_column_is_found_by_part_of_its_label_and_a_cell_may_name_it_or_its_unit(size, temperature):
    options = [
        Option(key="size", label="Zählergröße Qp", kind=OptionKind.NUMBER, unit="m³/h"),
        Option(key="back", label="Rücklauftemperatur", kind=OptionKind.NUMBER, unit="°C"),
    ]
    content = table(ERIKA | {"Qp": size, "Rücklauf °C": temperature, "Rück": "1"})

    [line] = read_lines(open_book(content, options=options), choices_for(content, options), today=TODAY)

    assert (line["option:size"], line["option:back"], line.findings) == (Decimal("2.5"), 45, [])


@pytest.mark.parametrize("number", ["10.417", "10 417", "1,010,417"])
def test_a_customer_number_that_looks_like_thousands_is_kept_with_a_note(number):
    [line] = lines_of(table(ERIKA | {"Kd.-Nr.": number}))

    assert line["customer_number"] == number
    assert [(one.key, one.is_problem) for one in line.findings] == [("customer_number", False)]


def test_every_heading_of_the_template_is_recognised_and_its_numbers_are_text_columns():
    book = openpyxl.load_workbook(io.BytesIO(write_template(str)))
    assert book.worksheets[0].column_dimensions["H"].number_format == "@"
    book.worksheets[0].append(["1", "Muster"])
    book.save(filled := io.BytesIO())

    assert open_book(filled.getvalue()).guess == {key: column for column, key in enumerate(FIELDS)}


def test_a_postcode_that_a_workbook_holds_as_a_number_gets_its_zero_back_with_a_note():
    row = ERIKA | {"PLZ": 1234, "Abgerechnet bis": date(2025, 12, 31), "Saldo": Decimal("1.5")}

    [line] = lines_of(write_workbook({"Kunden": [list(row), list(row.values())]}))

    assert (line["postcode"], line["billed_to"], line["balance"]) == ("01234", date(2025, 12, 31), Decimal("1.50"))
    assert [(one.key, one.is_problem) for one in line.findings] == [("postcode", False)]


def test_two_columns_that_fit_equally_well_are_left_to_the_operator():
    assert "reading" not in open_book(table(ERIKA | {"Zählerstand 31.12.2024": "74.210"})).guess


@pytest.mark.parametrize(
    ("cell", "amount"),
    [("12,50-", "-12.50"), ("(12,50)", "-12.50"), ("12,50 H", "-12.50"), ("12,50 S", "12.50"), ("€ 12,-", "12.00")],
)
def test_a_balance_is_read_as_accountants_write_it(cell, amount):
    assert lines_of(table(ERIKA | {"Saldo": cell}))[0]["balance"] == Decimal(amount)


def test_a_column_of_credits_counts_against_the_customers_debt():
    assert lines_of(table(without(ERIKA, "Saldo") | {"Guthaben": "20,00"}))[0]["balance"] == Decimal(-20)


def test_readings_take_the_meters_unit_and_the_use_becomes_kwh():
    row = without(ERIKA, "Verbrauch 2025 (kWh)") | {"Einheit": "MWh", STAND: "84210 kWh", "Verbrauch": "10,5"}

    [line] = lines_of(table(row))

    assert (line["unit"], line["billed_reading"], line["last_use"]) == ("MWh", Decimal("84.21"), 10_500)


def test_a_year_of_two_digits_may_lie_in_the_last_century():
    assert lines_of(table(ERIKA | {"Vertragsbeginn": "01.10.98"}))[0]["start"] == date(1998, 10, 1)


@pytest.mark.parametrize(
    ("heading", "cell", "key", "words"),
    [
        ("PLZ", "123", "postcode", "five digits"),
        ("Nachname", "", "name", "missing"),
        ("Anschlusswert kW", "viel", "capacity", "not a number"),
        ("Abgerechnet bis", "31.02.2025", "billed_to", "not a date"),
        ("Zähler-Nr.", "4,7111E+11", "meter", "shortened"),
        (STAND, "84,21", "reading", "no unit"),
        ("Abschlag mtl.", "-100,00", "instalment", "negative"),
        ("Anzahl Abschläge", "10", "per_year", "11, 12 or 4"),
        ("Saldo", "1,005", "balance", "whole cents"),
        ("Saldo", "#WERT!", "balance", "error"),
        ("Mandatsdatum", "", "mandate_date", "missing"),
        ("Ablesedatum", "30.06.2026", "reading_date", "Billing starts from the reading of"),
    ],
)
def test_a_faulty_cell_is_named_once_by_its_row_and_column(heading, cell, key, words):
    found = problems(HANS, ERIKA | {heading: cell})

    assert [(number, own) for number, own, _ in found] == [(3, key)]
    assert all(words in text for _, _, text in found)


def test_rows_of_one_customer_must_agree_and_a_meter_serves_one_contract_at_a_time():
    assert problems(ERIKA, ERIKA | {"Vertragsnr.": "W-2", "Ort": "Anderswo"}) == [
        (3, "town", "Line 2 says something else."),
        (3, "meter", "Line 2 has this meter for the same days."),
    ]


def test_a_number_that_the_file_leaves_open_is_asked_about():
    row = {"Name": "A", "Straße": "B 1", "PLZ": "01234", "Ort": "C", "kW": "1.500", "Abgerechnet bis": "31.12.2025"}

    assert problems(row) == [(2, "capacity", "“1.500” can be read in two ways. Choose the decimal mark.")]
    assert lines_of(table(row), decimal_mark=",")[0]["capacity"] == 1500


def test_a_row_of_totals_is_passed_over_with_a_note():
    _, total = lines_of(table(ERIKA, {"Kd.-Nr.": "Summe", "Saldo": "35,20"}))

    assert (total.values, total.is_faulty, len(total.findings)) == ({}, False, 1)


def test_too_many_rows_are_refused():
    with pytest.raises(Refusal, match="more than"):
        open_book(b"Name;PLZ;Ort\n" + b"a;1;b\n" * (MAX_ROWS + 1))


def _spread(received, *, demands_arrears=False, year=2026):
    days = [date(year, month, 15) for month in range(1, 7)]
    return spread(
        Decimal(received),
        each=Decimal(100),
        days=days,
        paid_to=date(year, 4, 30),
        demands_arrears=demands_arrears,
        vat=STATUTORY_VAT,
    )


@pytest.mark.parametrize(
    ("received", "demands_arrears", "expected"),
    [
        (250, False, [(100, 100), (100, 100), (50, 50)]),
        (250, True, [(100, 100), (100, 100), (100, 50), (100, 0)]),
        (430, False, [(100, 100)] * 4 + [(100, 30)]),
        (650, False, [(100, 100)] * 5 + [(150, 150)]),
    ],
)
def test_the_money_fills_the_instalments_in_turn(received, demands_arrears, expected):
    assert [(one.amount, one.received) for one in _spread(received, demands_arrears=demands_arrears)] == expected


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.decimals(0, 2000, places=2), st.booleans())
def test_no_cent_is_lost_in_spreading(received, demands_arrears):
    advances = _spread(received, demands_arrears=demands_arrears)

    assert sum(one.received for one in advances) == received
    assert all(0 <= one.received <= one.amount for one in advances)


def test_the_stated_vat_decides_between_the_rates_of_the_days_and_one_rate():
    advances = _spread(400, year=2024)

    def rates(amount):
        stated = with_stated_vat(advances, percent=None, amount=Decimal(amount), vat=STATUTORY_VAT)
        return [one.percent for one in stated]

    assert vat_in(advances) == 3 * Decimal("6.54") + Decimal("15.97")
    assert rates("35.59") == [7, 7, 7, 19]
    assert rates("26.17") == [7, 7, 7, 7]
    with pytest.raises(Refusal, match=r"35\.59"):
        rates("30.00")


def test_a_legal_form_or_an_institution_is_a_sign_of_a_business_and_a_surname_is_none():
    businesses = ["Wohnbau eG", "MAIER GMBH", "Huber KG", "TSV 1908 e. V.", "Gemeinde Waal", "Ev. Kirchengemeinde"]
    people = ["Egon Kagerer", "Agnes Stadtmüller", "Eva von Seeg", "Cosima Marktl", "Se-ri Park", "WEG Lindenweg 4"]

    assert list(map(sign_of_a_business, businesses)) == ["eG", "GMBH", "KG", "e. V.", "Gemeinde", "Kirchengemeinde"]
    assert not any(map(sign_of_a_business, people))


def test_a_row_of_units_belongs_to_the_headings():
    units = dict.fromkeys(ERIKA, "") | {"Anschlusswert kW": "kW", STAND: "[MWh]", "Saldo": "€", "Ort": "-"}

    [line] = lines_of(table(units, ERIKA | {STAND: "84,210"}))

    assert (line.row.number, line.findings, line["unit"], line["billed_reading"]) == (3, [], "MWh", Decimal("84.210"))
