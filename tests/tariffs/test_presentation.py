from datetime import date
from decimal import Decimal

import pytest

from core.values import replace
from tariffs.pricing.presentation import price_groups
from tariffs.sheetfile import example, example_names


def price(sheet, key, **options):
    return next(one for group in price_groups(sheet, **options) for one in group.prices if one.component.key == key)


def rows(sheet, key, **options):
    return [
        (str(row.condition or ""), str(row.net), str(row.gross), str(row.unit))
        for row in price(sheet, key, **options).rows
    ]


def test_bands_show_their_range_and_a_computed_gross_price_instead_of_the_misprinted_one():
    assert rows(example("gaeuwaerme"), "connection") == [
        ("up to 20 kW", "3900.00", "4641.00", "€"),
        ("above 20 up to 40 kW", "220.00", "261.80", "€/kW"),
    ]


def test_the_gross_price_follows_the_vat_rate_of_the_day():
    assert rows(example("muster"), "energy") == [("", "92.40", "98.87", "€/MWh")]
    assert rows(example("muster"), "energy", day=date(2024, 4, 1)) == [("", "92.40", "109.96", "€/MWh")]


def test_a_price_agreed_gross_keeps_its_net_value_under_another_rate():
    sheet = example("moersenheim")

    assert rows(sheet, "connection") == [("up to 125 kW", "4873.95", "5800.00", "€")]
    assert rows(sheet, "connection", day=date(2020, 8, 1)) == [("up to 125 kW", "4873.95", "5653.78", "€")]


def test_a_price_with_more_places_has_as_many_in_gross():
    sheet = example("muster")
    sheet = replace(sheet, components=(replace(sheet.component("co2"), price=Decimal("1.0125")),))

    assert rows(sheet, "co2") == [("", "1.0125", "1.0834", "ct/kWh")]


def test_prices_on_request_and_percentages_have_no_gross_price():
    assert rows(example("waal"), "base")[1] == ("above 27 kW", "None", "None", "€/month")
    assert rows(example("waal"), "difficulties") == [("", "110", "None", "%")]


def test_conditions_are_worded_with_the_names_of_the_choices():
    assert [str(term) for term in price(example("neuhaus"), "energy_primary").terms] == [
        "Only if “Abrechnungsart”: Grund- und Arbeitspreis or Leistungs- und Arbeitspreis.",
        "Only if “Eigentümer der Hausstation”: Kunde.",
        "Follows the clause “Arbeits- und Mengenpreis”.",
    ]


@pytest.mark.parametrize(
    ("months", "words"),
    [
        ((1, 2, 3, 4, 10, 11, 12), "Only from October to April."),
        ((10, 11, 12), "Only from October to December."),
        ((7, 1, 2, 3), "Only in January, February, March, July."),
    ],
)
def test_months_in_a_row_are_worded_as_a_season(months, words):
    sheet = example("gaeuwaerme")
    sheet = replace(sheet, components=(replace(sheet.component("meter"), months=months),))

    assert [str(term) for term in price(sheet, "meter").terms] == [words]


def test_every_component_of_every_example_is_shown_once():
    for sheet in map(example, example_names()):
        shown = [one.component.key for group in price_groups(sheet) for one in group.prices]

        assert sorted(shown) == sorted(component.key for component in sheet.components)
