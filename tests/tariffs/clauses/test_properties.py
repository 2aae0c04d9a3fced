"""The examples on random index values, against their formulas written out by hand."""

import json
from decimal import Decimal
from fractions import Fraction as F

from hypothesis import given, settings
from hypothesis import strategies as st

from core.money import cents, cut
from core.values import replace
from tariffs.clauses import (
    change_from_json,
    change_to_json,
    share_of_each_rise,
    successor,
    with_charged,
    wording,
)
from tariffs.sheetfile import example, from_document, to_document
from tests.support.clauses import change, index, sheet_with

quick = settings(max_examples=12)


def values(count, low=800, high=1600):
    return st.lists(st.integers(low, high).map(lambda tenths: Decimal(tenths) / 10), min_size=count, max_size=count)


def text(first, numbers):
    return " ".join([first, *map(str, numbers)])


def mean(numbers):
    return sum(map(F, numbers)) / len(numbers)


def stored(sheet, made):
    made = change_from_json(json.loads(json.dumps(change_to_json(made))))
    return from_document(json.loads(json.dumps(to_document(successor(sheet, made)))))


@quick
@given(values(15, 1000, 1120), values(15, 1000, 1120), values(15, 1000, 1120), values(15, 1000, 1120))
def test_neuhaus_energy_follows_its_formula_and_threshold_from_quarter_to_quarter(b, gw, hel, gh):
    sheet, expected, last = example("neuhaus"), Decimal("88.00"), 0
    sheet = replace(sheet, clauses=(sheet.clauses[0], replace(sheet.clauses[1], months=())))
    named = {"B": b, "GW": gw, "HEL": hel, "GH": gh}
    for start, on in [(3, "2025-04-01"), (6, "2025-07-01"), (9, "2025-10-01")]:
        r = {name: mean(one[start : start + 6]) / mean(one[last : last + 6]) for name, one in named.items()}
        factor = F("0.1") + F("0.45") * r["B"] + F("0.45") * (F("0.8") * r["GW"] + r["HEL"] / 10 + r["GH"] / 10)
        if abs(factor - 1) > F(1, 100):
            expected, last = cents(F(expected) * factor), start

        sheet = stored(sheet, change(sheet, on, **{name: text("2024-04", one) for name, one in named.items()}))

        assert sheet.component("energy_primary").price == expected


@quick
@given(values(24), values(24))
def test_muster_energy_cuts_every_step_and_returns_to_its_base_each_year(g, w):
    sheet = example("muster")
    others = {"L": "2024-Q2 5100 - - - 5100", "I": "2024 107.8 107.8", "FC": "2026 6000"}
    for start, on in [(0, "2025-01-01"), (12, "2026-01-01")]:
        terms = [
            cut(F(weight) * F(cut(F(cut(mean(one[start : start + 12]), 3)) / F(base), 3)), 3)
            for weight, one, base in [("0.6", g, "98.4"), ("0.4", w, "96.6")]
        ]

        sheet = stored(sheet, change(sheet, on, G=text("2023-10", g), W=text("2023-10", w), **others))

        assert sheet.component("energy").price == cents(cut(Decimal("92.40") * sum(terms), 3))
    assert (sheet.component("base").price, sheet.component("co2").price) == (Decimal("48.50"), Decimal("1.34"))


@quick
@given(values(2), values(24), values(2), values(2), st.integers(0, 100))
def test_a_stored_change_reads_back_equal_and_never_charges_more_than_entitled(h, hel, wage, goods, percent):
    named = {"H": text("2023", h), "HEL": text("2021-12", hel), "L": text("2022", wage), "I": text("2022", goods)}
    full = change(example("gaeuwaerme"), "2024-01-01", **named)
    made = with_charged(full, share_of_each_rise(full, Decimal(percent)))

    back = change_from_json(json.loads(json.dumps(change_to_json(made))))

    assert back == made
    assert list(map(str, wording.clause_working(back.clauses[0]))) == list(
        map(str, wording.clause_working(made.clauses[0]))
    )
    for price in made.prices:
        assert min(price.old, price.entitled) <= price.new <= price.entitled
        assert abs(price.old + sum(one.amount for one in price.contributions) - price.entitled) <= Decimal("0.00501")


@quick
@given(values(2), values(2))
def test_under_a_cap_the_two_contributions_still_add_up_to_the_move(g, w):
    sheet = sheet_with("P0 * min(1,1; G/G0 * W/W0)", index("G", "fuel"), index("W", "market"))

    (clause,) = change(sheet, "2026-01-01", G=text("2024", g), W=text("2024", w)).clauses

    assert abs(sum(one.contribution for one in clause.indices) - clause.move) <= Decimal("0.000002")
