from dataclasses import fields
from datetime import date
from decimal import Decimal
from enum import EnumType

import pytest

from core.values import replace
from tariffs.admin.sheets.forms.clauses import ClauseForm, RoundingRow
from tariffs.admin.sheets.forms.components import ComponentForm, ConditionRow, MultiplierRow, PriceRow
from tariffs.admin.sheets.forms.connections import ConnectionTermsForm, ReserveTermsForm
from tariffs.admin.sheets.forms.header import HeaderForm
from tariffs.admin.sheets.forms.options import ChoiceRow, OptionForm
from tariffs.admin.sheets.forms.symbols import DatedRow, SymbolForm
from tariffs.models import IndexSeries
from tariffs.pricing.clause import Clause, DatedValue, Rounding, Symbol, UsedValue, Window, WindowUnit
from tariffs.pricing.connection_terms import ConnectionTerms, PaidFirst, ReserveTerms
from tariffs.pricing.sheet import Choice, Component, Condition, FactorRow, Option, Row, Sheet
from tariffs.sheetfile import example, example_names
from tests.support.clauses import change, index, new_prices, sheet_with
from tests.support.html_forms import filled_in, send_form, text_of
from tests.support.sheet_pages import RARE_FIELDS, stored, url


def pages_of(sheet):
    yield from ("header", "connection-terms", "reserve-terms")
    yield from (f"option/{option.key}" for option in sheet.options)
    yield from (f"component/{component.key}" for component in sheet.components)
    for clause in sheet.clauses:
        yield f"clause/{clause.key}"
        yield from (f"clause/{clause.key}/symbol/{symbol.name}" for symbol in clause.symbols)


@pytest.mark.parametrize(
    "sheet",
    [RARE_FIELDS, *(pytest.param(example(name), marks=pytest.mark.thorough) for name in example_names())],
    ids=lambda sheet: sheet.name,
)
def test_saving_every_form_unchanged_leaves_the_document_equal(clerk, draft, sheet):
    version = draft(sheet)
    document = version.content

    for revision, page in enumerate(pages_of(sheet), start=version.revision + 1):
        response = send_form(clerk, url(version, page))

        assert response.status_code == 302, (page, text_of(response))
        version.refresh_from_db()
        assert (version.content, version.revision) == (document, revision), page


def test_a_sheet_with_the_rarest_fields_can_be_typed_into_an_empty_draft(clerk, draft):
    for key in ("holz", "mengen"):
        IndexSeries.objects.create(key=key, name=key)
    (clause,) = RARE_FIELDS.clauses
    typed = UsedValue(symbol="H", series="holz", value=Decimal("91.6"), base_year=2021)
    source = draft(replace(RARE_FIELDS, clauses=(replace(clause, last_values=(typed,)),)))
    empty = draft(Sheet(name="Leer", valid_from=date(2020, 1, 1)))
    order = ["header", "option", "clause", "component", "connection-terms", "reserve-terms"]

    for page in sorted(pages_of(source.sheet), key=lambda page: order.index(page.split("/")[0])):
        values = filled_in(clerk.get(url(source, page)))
        empty.refresh_from_db()
        # A clause comes before its prices, which then name it.
        values |= {"revision": empty.revision, "components": []}
        response = clerk.post(url(empty, page if "symbol" in page else page.split("/")[0]), values)
        assert response.status_code == 302, (page, text_of(response))

    assert stored(empty) == source.sheet


def test_without_a_tariff_a_new_sheet_starts_with_a_network(clerk):
    assert clerk.get("/admin/tariffs/sheetversion/add/").url == "/admin/tariffs/network/add/"


@pytest.mark.parametrize(
    ("part", "form", "entered_otherwise"),
    [
        (Sheet, HeaderForm, {"notes", "options", "components", "clauses", "connection_terms", "reserve_terms"}),
        (ConnectionTerms, ConnectionTermsForm, set()),
        (ReserveTerms, ReserveTermsForm, {"option"}),
        (Option, OptionForm, {"choices"}),
        (Component, ComponentForm, {"on_request", "tiers", "bands", "factors", "when"}),
        (Row, PriceRow, set()),
        (FactorRow, MultiplierRow, set()),
        (Condition, ConditionRow, set()),
        (Choice, ChoiceRow, set()),
        (Rounding, RoundingRow, set()),
        (DatedValue, DatedRow, set()),
        (Clause, ClauseForm, {"symbols", "rounding", "last_values"}),
        (Symbol, SymbolForm, {"table", "window"}),
    ],
)
def test_every_field_of_a_sheet_is_in_a_form(part, form, entered_otherwise):
    assert {field.name for field in fields(part)} - set(form.base_fields) == entered_otherwise


@pytest.mark.parametrize(
    "form", [HeaderForm, OptionForm, ComponentForm, ClauseForm, RoundingRow, SymbolForm, ConnectionTermsForm]
)
def test_every_value_that_a_field_can_have_is_offered(form):
    lists = [field for field in form.base_fields.values() if isinstance(getattr(field, "coerce", None), EnumType)]

    assert lists
    for field in lists:
        assert {value for value, _label in field.choices if value} == set(field.coerce), field.label


def test_a_price_is_typed_in_german_and_nothing_else_changes(clerk, draft):
    version, old = draft("muster"), example("muster")

    send_form(clerk, url(version, "component/base"), {"price": "1.048,505"})

    base = replace(old.components[0], price=Decimal("1048.505"))
    assert stored(version) == replace(old, components=(base, *old.components[1:]))


def test_a_fault_stands_in_its_row_of_the_table_and_what_was_typed_is_kept(clerk, draft):
    version = draft("gaeuwaerme")
    emptied = {"rows-0-up_to": "", "rows-0-price": ""}

    response = send_form(clerk, url(version, "component/energy"), {**emptied, "rows-2-up_to": "15.000", "label": "Neu"})

    rows = response.context["form"].tables["rows"].formset
    assert [list(row.errors) for row in rows] == [[], [], ["up_to"], [], [], []]
    assert "20.000" in rows[2].errors["up_to"][0]
    assert rows[2].errors["up_to"][0] in text_of(response)
    assert (filled_in(response)["rows-2-up_to"], filled_in(response)["label"]) == (["15.000"], ["Neu"])
    assert stored(version) == example("gaeuwaerme")


@pytest.mark.parametrize(
    ("page", "changes", "field"),
    [
        ("component/energy", {"price": "teuer"}, "price"),
        ("component/energy", {"price": ""}, "price"),
        ("component/energy", {"unit": "EUR"}, "unit"),
        ("component/energy", {"label": "a\x07b"}, "label"),
        ("component/energy", {"key": "kein Name"}, "key"),
        ("component/energy", {"key": "base"}, "key"),
        ("component/base", {"key": "energy"}, "key"),
        ("component/base", {"per": ""}, "per"),
        ("header", {"heat_valid_to": "31.12.2023"}, "heat_valid_to"),
        ("header", {"valid_from": "30.02.2024"}, "valid_from"),
        ("option/effort_cost", {"default": "-1"}, "default"),
        ("connection-terms", {"advance_percent": "0,5"}, "advance_percent"),
        ("clause/base", {"formula": "GP0 * (1 +"}, "formula"),
        ("clause/base", {"price_symbol": "L"}, "price_symbol"),
        ("clause/base/symbol/L", {"first": "2"}, "last"),
        ("clause/base/symbol/L", {"first": "99"}, "first"),
        ("clause/base/symbol/L", {"series": ""}, "series"),
        ("clause/base/symbol/L", {"base_symbol": ""}, "base_symbol"),
        ("clause/base/symbol/L", {"base_symbol": "I0"}, "base_symbol"),
    ],
)
def test_an_error_stands_at_its_field(clerk, draft, page, changes, field):
    version = draft("muster")

    response = send_form(clerk, url(version, page), changes)

    assert list(response.context["form"].errors) == [field]
    assert stored(version) == example("muster")


def test_fields_that_do_not_apply_are_left_out_whatever_they_hold(clerk, draft):
    version = draft("gaeuwaerme")

    send_form(clerk, url(version, "component/energy"), {"pricing": "single", "price": "150", "rows-0-price": "x"})

    energy = stored(version).component("energy")
    assert (energy.price, energy.tiers) == (Decimal(150), ())


def test_a_new_option_gets_short_names_and_can_be_a_condition(clerk, draft):
    version = draft("muster")
    choices = {"choices-TOTAL_FORMS": "3", "choices-0-label": "Süd", "choices-2-label": "Süd!"}

    send_form(clerk, url(version, "option"), {"label": "2. Gebäude", **choices, "choices-2-is_default": "on"})
    condition = {"when-0-figure": "n2_gebaeude", "when-0-one_of": "n2_gebaeude:sued"}
    send_form(clerk, url(version, "component/base"), condition)

    option = stored(version).option("n2_gebaeude")
    assert (option.values, option.default) == (("sued", "sued_2"), "sued_2")
    assert stored(version).component("base").when == (Condition(figure="n2_gebaeude", one_of=("sued",)),)


def test_an_option_in_use_can_be_neither_removed_nor_renamed(clerk, draft):
    version = draft("neuhaus")

    removal = clerk.post(url(version, "option/station/remove"), {"revision": version.revision}, follow=True)
    renaming = send_form(clerk, url(version, "option/station"), {"choices-0-key": "other"})

    for response in (removal, renaming):
        assert "„Arbeitspreis, Station des Kunden“ würde dann nicht mehr passen" in response.text
    assert stored(version) == example("neuhaus")


def test_prices_are_moved_among_their_kind_and_removed(clerk, draft):
    version = draft("moersenheim")

    clerk.post(url(version, "component/energy/move"), {"revision": version.revision, "up": ""})
    clerk.post(url(version, "component/base/move"), {"revision": version.revision + 1, "down": ""})
    send_form(clerk, url(version, "component/connection/remove"))

    assert [one.key for one in stored(version).components][:3] == ["energy", "base", "outdoor"]


def test_the_second_of_two_editors_is_refused_and_keeps_what_was_typed(clerk, draft):
    version = draft("muster")
    opened = filled_in(clerk.get(url(version, "component/base")))
    send_form(clerk, url(version, "component/energy"), {"price": "95"})

    response = clerk.post(url(version, "component/base"), opened | {"price": "50"})

    assert "geändert, seit Sie es geöffnet haben" in text_of(response)
    assert filled_in(response)["price"] == ["50"]
    assert [one.price for one in stored(version).components[:2]] == [Decimal("48.50"), Decimal(95)]


def test_a_typed_formula_leads_through_its_symbols_one_by_one(clerk, draft):
    IndexSeries.objects.create(key="gas", name="Erdgas")
    version = draft("gaeuwaerme")
    clause = {"label": "Messpreis", "formula": "MP₀ × (0,6 · G/G0 + k)", "components": "meter"}
    window = {"series": "gas", "window_unit": "month", "first": "15", "last": "4", "base_value": "98,4"}

    first = send_form(clerk, url(version, "clause"), clause).url
    second = send_form(clerk, first, window).url
    last = send_form(clerk, second, {"binding": "constant", "value": "0,4"}).url

    sheet, months = stored(version), Window(unit=WindowUnit.MONTH, first=-15, last=-4)
    assert last == url(version)
    assert (sheet.component("meter").clause, sheet.clause("messpreis").price_symbol) == ("messpreis", "MP₀")
    assert sheet.clause("messpreis").symbols == (
        Symbol(name="G", series="gas", window=months, base_symbol="G0", base_value=Decimal("98.4")),
        Symbol(name="k", value=Decimal("0.4")),
    )
    assert "Reihe: Erdgas. Für eine Anpassung zum 01.01.2024: das Mittel von Oktober 2022 bis September 2023." in (
        text_of(clerk.get(last), "clause-messpreis")
    )


def test_a_symbol_that_leaves_the_formula_is_kept_until_it_is_removed(clerk, draft):
    version = draft("muster")

    send_form(clerk, url(version, "clause/energy"), {"formula": "AP₀ * G/G₀"})
    kept = stored(version).clause("energy").symbols
    send_form(clerk, url(version, "clause/energy/symbol/W/remove"))

    assert kept == example("muster").clause("energy").symbols
    assert stored(version).clause("energy").symbols == kept[:1]


def test_another_series_cannot_be_compared_with_the_last_value_of_the_old_one(clerk, draft):
    IndexSeries.objects.create(key="gas", name="Erdgas")
    version = draft(RARE_FIELDS)
    page = url(version, "clause/energy/symbol/H")

    refused = send_form(clerk, page, {"series": "gas"})
    send_form(clerk, page, {"series": "gas", "last_value": ""})

    assert list(refused.context["form"].errors) == ["last_value"]
    assert stored(version).clause("energy").last_values == ()


def test_a_chained_clause_goes_on_from_a_typed_last_value(clerk, draft):
    version = draft(sheet_with("P0 * G/G0", index("G")))
    page = url(version, "clause/ap/symbol/G")

    both = send_form(clerk, page, {"last_value": "80", "base_value": "100"})
    zero = send_form(clerk, page, {"last_value": "0"})
    send_form(clerk, page, {"last_value": "80"})

    assert [list(one.context["form"].errors) for one in (both, zero)] == [["last_value"]] * 2
    assert "Wert der letzten" in text_of(clerk.get(url(version)))
    # 100 × 90 / 80.
    assert new_prices(change(stored(version), "2026-01-01", G="2025 90")) == ["112.50"]


def test_terms_for_a_connection_and_a_reserve_are_typed_and_hold_on_to_what_they_name(clerk, draft):
    version = draft("neuhaus")
    terms = {"includes": "- Station\r\n\r\nGraben  <b>", "paid_before_commissioning": "everything"}
    reserve = {"choice": "station.utility", "years": "3", "max_extensions": "2"}

    send_form(clerk, url(version, "connection-terms"), terms)
    unpriced = send_form(clerk, url(version, "reserve-terms"), reserve)
    send_form(clerk, url(version, "reserve-terms"), reserve | {"extension_prices": "meter"})
    revision = {"revision": version.revision + 2}
    removal = clerk.post(url(version, "component/meter/remove"), revision, follow=True)

    assert list(unpriced.context["form"].errors) == ["extension_prices"]
    assert "„Vorhalteanschluss“ würde dann nicht mehr passen" in removal.text
    assert "Station; Graben <b>" in text_of(removal, "connection-terms")
    assert (stored(version).connection_terms, stored(version).reserve_terms) == (
        ConnectionTerms(includes=("Station", "Graben <b>"), paid_before_commissioning=PaidFirst.EVERYTHING),
        ReserveTerms(option="station", choice="utility", years=3, max_extensions=2, extension_prices=("meter",)),
    )
    send_form(clerk, url(version, "reserve-terms"), {"choice": ""})
    assert stored(version).reserve_terms is None


def test_without_its_clause_a_price_stays_as_it_is(clerk, draft):
    version = draft(RARE_FIELDS)

    send_form(clerk, url(version, "clause/energy/remove"))

    sheet = stored(version)
    assert (sheet.clauses, sheet.component("energy").clause) == ((), None)
    assert sheet.component("energy").tiers[1] == Row(price=Decimal("9.125"))
