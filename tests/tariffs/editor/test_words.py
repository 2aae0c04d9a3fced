from contextlib import suppress
from copy import deepcopy
from datetime import date
from decimal import Decimal

import pytest

from core.messages import Refusal
from tariffs.pricing.clause import Clause, Method, Window, WindowUnit
from tariffs.pricing.clause_presentation import window_in_words
from tariffs.pricing.differences import differences
from tariffs.pricing.editing import likely_price_symbol, with_found_symbols
from tariffs.pricing.sample import year_from
from tariffs.sheetfile import example, example_names, from_document, to_document
from tests.support.sheet_pages import RARE_FIELDS


@pytest.mark.parametrize(
    ("unit", "first", "last", "words"),
    [
        (WindowUnit.MONTH, -15, -4, "the mean of July 2015 to June 2016"),
        (WindowUnit.QUARTER, -5, -2, "the mean of quarter 3 of 2015 to quarter 2 of 2016"),
        (WindowUnit.YEAR, -1, -1, "the value for 2015"),
    ],
)
def test_a_window_is_explained_by_the_periods_of_one_change(unit, first, last, words):
    window = Window(unit=unit, first=first, last=last)

    assert str(window_in_words(window, day=date(2016, 10, 1))) == f"For a change on 2016-10-01: {words}."


@pytest.mark.parametrize("name", example_names())
def test_the_symbols_of_the_examples_are_found_in_their_formulas_alone(name):
    for clause in example(name).clauses:
        price_symbol = likely_price_symbol(clause.formula)
        bare = Clause(
            key="k",
            label="",
            formula=clause.formula,
            method=Method.CHAINED,
            price_symbol=price_symbol,
            last_applied=date(2025, 1, 1),
        )

        assert price_symbol == clause.price_symbol
        assert {(one.name, one.base_symbol) for one in with_found_symbols(bare).symbols} == {
            (one.name, one.base_symbol) for one in clause.symbols
        }


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, name))
    else:
        yield path, value


def other_than(value):
    if isinstance(value, int):
        return not value if isinstance(value, bool) else value + 1
    with suppress(ArithmeticError):
        return str(Decimal(value) + Decimal("0.0001"))
    with suppress(ValueError):
        return str(date.fromordinal(date.fromisoformat(value).toordinal() + 1))
    return f"{value}x"


@pytest.mark.parametrize("sheet", [example("moersenheim"), example("muster"), RARE_FIELDS], ids=lambda one: one.name)
def test_no_changed_value_is_missing_from_the_differences(sheet):
    document, checked = to_document(sheet), 0
    for (*path, name), value in leaves(document):
        changed = part = deepcopy(document)
        for step in path:
            part = part[step]
        part[name] = other_than(value)
        with suppress(Refusal):
            # Where a last value came from is a record of the past, and prices nothing.
            is_record = "last_values" in path and (name == "series" or "values" in path)
            assert differences(sheet, from_document(changed)) or is_record, (*path, name)
            checked += 1

    assert checked > 40
    assert differences(sheet, sheet) == []


def test_a_sample_year_has_twelve_whole_months_from_any_day():
    ends = [year_from(day).end for day in (date(2024, 1, 1), date(2024, 2, 29), date(2023, 3, 1))]

    assert ends == [date(2024, 12, 31), date(2025, 2, 28), date(2024, 2, 29)]
