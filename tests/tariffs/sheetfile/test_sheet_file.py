import json
import re
import unicodedata
from dataclasses import fields
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from core.values import replace
from tariffs.pricing.clause import Clause, DatedValue, Rounding, SingleValue, Symbol, UsedValue, Window
from tariffs.pricing.connection_terms import ConnectionTerms, ReserveTerms
from tariffs.pricing.sheet import Component, Condition, FactorRow, Option, Row, Sheet
from tariffs.sheetfile import MAX_BYTES, example, example_names, from_document, read_sheet, to_document, write_sheet
from tests.support.pricing import price, sheet_of

TEXT = """\
format: 1
name: Wärme Süd
valid_from: 2025-01-01
components:
  - key: energy
    label: Arbeitspreis
    kind: heat
    charged_on: kwh
    unit: ct/kWh
    vat: heat
    tiers:
      - {up_to: 10000, price: 12.50}
      - {price: 11.00}
  - key: meter
    label: Zähler
    kind: heat
    unit: EUR
    per: month
    vat: heat
    price: 6.00
"""


def read(text):
    return read_sheet(text.encode())


@pytest.mark.parametrize("name", example_names())
def test_an_example_survives_the_file_and_the_database_with_all_its_places(name):
    sheet = example(name)

    assert repr(read(write_sheet(sheet))) == repr(sheet)
    assert repr(from_document(json.loads(json.dumps(to_document(sheet))))) == repr(sheet)


texts = st.text(st.characters(exclude_categories=["Cs"], min_codepoint=32) | st.sampled_from("\n\t:#,'\""), max_size=30)
yaml_words = st.sampled_from(["null", "~", "yes", "1.10", "2025-01-01", "*a", "- x", "a: b", " x ", "Ã¤"])
prices = st.integers(0, 6).flatmap(lambda places: st.decimals(-(10**6), 10**6, places=places))


@settings(max_examples=80)
@given(texts | yaml_words, st.lists(prices, min_size=1, max_size=4))
def test_any_text_and_any_price_survive_the_file(text, rates):
    text = unicodedata.normalize("NFC", text)
    sheet = read(TEXT)
    rows = tuple(Row(up_to=Decimal(1000 * number), price=rate) for number, rate in enumerate(rates, start=1))
    sheet = replace(sheet, notes=(text,), components=(replace(sheet.components[0], note=text, tiers=rows),))

    assert repr(read(write_sheet(sheet))) == repr(sheet)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
        TEXT.replace("2025-01-01", "1.1.2025").replace("6.00", "6,00").encode(),
        TEXT.replace("kind: heat", "Kind: HEAT").replace("EUR", "€").encode(),
        f"# Preise\n---\n{TEXT}\n\n".encode(),
    ],
    ids=range(8),
)
def test_a_file_as_people_save_it_is_the_same_sheet(data):
    assert read_sheet(data) == read(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("price: 6.00", "price: six", "Line 20, field components[2].price: “six” is not a number."),
        ("price: 6.00", "price: 1,234", "Line 20, field components[2].price: “1,234” can be read in two ways."),
        ("price: 6.00", "price: [6]", "Line 20, field components[2].price: A single value"),
        ("price: 6.00", "prise: 6.00", "Line 20, field components[2].prise: There is no such field."),
        ("price: 6.00", "price: 6\n    price: 7", "Line 21, field components[2].price: This field is given twice."),
        ("price: 6.00", "price: 6\n    clause: x", "Line 21, field components[2].clause: The sheet has no clause"),
        ("    price: 6.00\n", "", "Line 14, field components[2].price: Give exactly one of"),
        ("    per: month\n", "", "Line 14, field components[2].per: Say whether"),
        ("per: month", "per: week", "Line 18, field components[2].per: Use one of month, year."),
        ("key: meter", "key: energy", "Line 14, field components[2].key: The short name “energy” is used twice."),
        ("    label: Zähler\n", "", "Line 14, field components[2].label: This field is missing."),
        ("12.50", "12,50", "Line 12, field components[1].tiers[1].50: Between braces"),
        ("{price: 11", "{up_to: 9000, price: 11", "Line 13, field components[1].tiers[2].up_to: The limit must be"),
        ("10000", "10.000", "Line 12, field components[1].tiers[1].up_to: Write a limit in kWh without"),
        (
            "    tiers:",
            "    minimum_quantity: 8.000\n    tiers:",
            "Line 11, field components[1].minimum_quantity: Write a limit in kWh",
        ),
        ("up_to: 10000, ", "", "Line 12, field components[1].tiers[1].up_to: Only the last row"),
        ("ct/kWh", "EUR", "Line 9, field components[1].unit: Heat in kWh is priced in"),
        ("on: kwh", "on: steam", "Line 8, field components[1].charged_on: “steam” is no figure"),
        ("2025-01-01", "2025-02-30", "Line 3, field valid_from: “2025-02-30” is not a date."),
        ("2025-01-01", "2025-01-01\nvalid_to: 2024-12-31", "Line 4, field valid_to: The last day is before"),
        ("format: 1", "format: 2\nnews: x", "Line 1, field format: This file has format 2, from a newer Vorlauf."),
        ("format: 1", "format: eins", "Line 1, field format: This version of Vorlauf reads format 1."),
        ("format: 1\n", "", "Line 1, field format: A price sheet file starts with"),
        ("Wärme Süd", "Wärme: Süd", "Line 2 is not valid YAML"),
        ("    per:", "\tper:", "Line 18 has a tab or a no-break space"),
        ("name: ", "name:\u00a0", "Line 2 has a tab or a no-break space"),
        ("Wärme Süd", "&a x\nnotes: [*a]", "Line 3, field notes[1]: References with * are not read."),
        (TEXT, "", "The file does not hold exactly one price sheet."),
        (TEXT, f"{TEXT}---\n{TEXT}", "The file does not hold exactly one price sheet."),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_named_with_its_line_and_field(old, new, message):
    with pytest.raises(Refusal) as refusal:
        read(TEXT.replace(old, new))

    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        ("per: year, price: 1, includes_vat_percent: 0.19", "includes_vat_percent: Give the VAT rate in per cent"),
        ("per: year, price: 1, includes_vat_percent: 19, vat: none", "without VAT cannot be gross"),
        ("per: year, price: 1, months: [13]", "from 1 to 12"),
        ("per: year, price: 1, minimum_quantity: 5", "minimum_quantity: This needs a quantity"),
        ("per: year, price: 1, purpose: reminder", "Only a fee has a purpose"),
        ("per: year, bands: [{price: 1}]", "which figure picks the band"),
        ("per: year, price: 1, factor_by: kw", "Multipliers need both"),
        ("per: year, price: 1, when: [{figure: kw}]", "needs a lower or an upper limit"),
        ("unit: '%', price: 1, of: c1", "No component “c1” stands before"),
        ("kind: fee, charged_on: kwh, unit: ct/kWh, price: 1", "Only a heat price can depend"),
        ("charged_on: kwh, unit: ct/kWh, price: 1, round_up: yes", "does not apply to a metered quantity"),
    ],
)
def test_a_component_without_a_meaning_is_refused(component, cause):
    with pytest.raises(Refusal, match=cause):
        sheet_of(component)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("waal", "option: kind", "option: dn", "reserve_terms.option: “dn” is no choice"),
        ("waal", "choice: reserve", "choice: later", "reserve_terms.choice: Use one of full, reserve"),
        ("waal", "years: 5", "years: 0", "reserve_terms.years: Give a number from 1 to 50"),
        ("waal", "max_extensions: 5", "max_extensions: 0", "Extensions need both"),
        ("waal", "extension_prices: [base]", "extension_prices: [energy]", "“energy” is no flat price"),
        ("neuhaus", "paid_before_commissioning: contribution", "advance_percent: 0.5", "from 1 to 100"),
        ("neuhaus", "  catch_up: true", "  last_values: [{symbol: X, value: 1}]", "has no symbol X"),
    ],
)
def test_terms_and_last_values_that_do_not_fit_the_sheet_are_refused(name, old, new, cause):
    with pytest.raises(Refusal, match=cause):
        read(write_sheet(example(name)).replace(old, new))


def test_a_file_neither_carries_nor_brings_the_ids_of_another_databases_index_values():
    single = SingleValue(period="2024", value=Decimal(90), record_ids=(7,))
    sheet = example("waal")
    used = UsedValue(symbol="L_neu", value=Decimal(90), values=(single,))
    text = write_sheet(replace(sheet, clauses=(replace(sheet.clauses[0], last_values=(used,)), sheet.clauses[1])))
    smuggled = text.replace("period:", "record_ids: [7], period:")

    assert "record_ids" not in text
    assert read(smuggled).clauses[0].last_values[0].values == (replace(single, record_ids=()),)


def test_one_damaged_byte_does_not_garble_every_umlaut():
    with pytest.raises(Refusal, match="Save it as UTF-8"):
        read_sheet(TEXT.encode().replace(b"Arbeitspreis", b"Arbeits\xe4preis"))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("#" * MAX_BYTES, "at most 256 KiB"),
        ("notes: " + "[" * 13 + "]" * 13, "nested too deeply"),
        ("notes: " + "[" * 5000 + "]" * 5000, "Line 21.* nest"),
        ("notes: [" + "a," * 20_001 + "]", "too many values"),
        ("notes: " + "a" * 10_001, "longer than 10000 characters"),
        ("printed_vat_percent: 1000000000000", "too large"),
        ("options: [" + "{key: a, label: a, kind: number}," * 201 + "]", "At most 200 entries"),
    ],
    ids=range(7),
)
def test_a_file_past_a_limit_is_refused(more, cause):
    with pytest.raises(Refusal, match=cause):
        read(TEXT + more)


MANUAL = Path(__file__).parents[3] / "docs" / "price-sheet-format.md"


@pytest.mark.parametrize(
    ("page", "kinds"),
    [
        (MANUAL, (Sheet, Option, Component, Row, FactorRow, Condition, ConnectionTerms, ReserveTerms)),
        (MANUAL.with_name("clauses.md"), (Clause, Symbol, Window, DatedValue, Rounding, UsedValue, SingleValue)),
    ],
)
def test_the_manual_names_every_field(page, kinds):
    names = {field.name for kind in kinds for field in fields(kind)} - {"record_ids"}

    assert names - set(re.findall(r"`(\w+)`", page.read_text("utf-8"))) == set()


def test_the_manuals_sheet_can_be_priced():
    sheet = read(MANUAL.read_text("utf-8").split("```yaml\n")[1].split("```")[0])

    assert price(sheet, kw=10, kwh=21_000).net == 2500 + 110 + 400
