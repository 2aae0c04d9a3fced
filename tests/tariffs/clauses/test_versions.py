"""Charging less, changes by hand, waiting prices, and the version that follows."""

import json
from datetime import date
from decimal import Decimal

import pytest

from core.messages import Refusal
from core.values import replace
from core.vat import VatClass
from tariffs.clauses import (
    DueClauses,
    Outcome,
    Plan,
    Recovery,
    SetPrice,
    carried_into,
    next_due_day,
    plan_from_json,
    plan_to_json,
    share_of_each_rise,
    successor,
    with_charged,
    wording,
)
from tariffs.pricing.sheet import Component, Kind, Unit
from tariffs.sheetfile import example
from tests.support.clauses import change, index, new_prices, sheet_with, written
from tests.support.pricing import amounts, price

WAAL, NEUHAUS = example("waal"), example("neuhaus")
UP = "2024 100 110 121"
LEVY = Component(
    key="levy",
    label="Umlage",
    kind=Kind.HEAT,
    charged_on="kwh",
    unit=Unit.CT_PER_KWH,
    vat=VatClass.HEAT,
    price=Decimal("0.30"),
)


def charged_less(**more):
    sheet = sheet_with("P0 * G/G0", index("G", more="base_value: 100"), **more)
    made = with_charged(change(sheet, "2026-01-01", G=UP), {"energy-0": Decimal(104)})
    return made.prices[0], written(sheet, made)


def by_hand(**fields):
    return Plan(due=DueClauses.LEAVE, **fields)


def set_to(component, value):
    return SetPrice(component=component, price=Decimal(value))


@pytest.mark.parametrize(
    ("more", "recovery", "next_year"),
    [
        ({"clause": "catch_up: true"}, Recovery.ANY_DAY, "121.00"),
        ({}, Recovery.NEVER, "114.40"),
        ({"method": "fixed_base"}, Recovery.NEXT_CHANGE, "121.00"),
    ],
)
def test_what_is_waived_comes_back_only_where_the_sheet_allows_it(more, recovery, next_year):
    less, second = charged_less(**more)

    assert (less.waived, less.recovery) == (6, recovery)
    assert str(wording.waiver(less)).startswith("104.00 is charged instead of 110.00, which waives 6.00 €/MWh.")
    assert new_prices(change(second, "2027-01-01", G=UP)) == [next_year]


def test_a_reserved_catch_up_is_possible_on_any_day_in_part_or_in_full():
    _, second = charged_less(clause="catch_up: true")

    part = with_charged(change(second, "2026-05-17", Plan(catch_up=("ap",))), {"energy-0": Decimal(107)})
    third = written(second, part)
    fourth = written(third, change(third, "2026-09-01", Plan(catch_up=("ap",))))

    assert [(one.components[0].price, one.components[0].entitled) for one in (third, fourth)] == [
        (107, 110),
        (110, None),
    ]
    assert fourth.clauses == second.clauses
    with pytest.raises(Refusal, match="already charged in full"):
        change(fourth, "2026-10-01", Plan(catch_up=("ap",)))


def test_without_a_reservation_a_lower_price_cannot_be_raised():
    _, second = charged_less()

    with pytest.raises(Refusal, match="reserves no catch-up"):
        change(second, "2026-05-17", Plan(catch_up=("ap",)))
    with pytest.raises(Refusal, match=r"at most 104\.00"):
        with_charged(change(second, "2026-05-17", Plan(add=(LEVY,))), {"energy-0": Decimal(105)})


def test_under_the_threshold_the_entitled_price_stays_as_well():
    _, second = charged_less(clause="catch_up: true, threshold_percent: 1")

    (stays,) = change(second, "2027-01-01", G="2026 110.5").prices

    assert (stays.new, stays.entitled) == (104, 110)


@pytest.mark.parametrize(
    ("charged", "cause"),
    [
        ({"energy-0": "11.56"}, "at most 11.55"),
        ({"energy-0": "-1"}, "negative"),
        ({"energy-0": "11.111"}, "2 decimal"),
        ({"x-0": "1"}, "no price"),
    ],
)
def test_management_never_charges_more_or_nonsense(charged, cause):
    made = change(WAAL, "2026-01-01", S=UP, HHS=UP, INV=UP, L=UP)

    with pytest.raises(Refusal, match=cause):
        with_charged(made, {key: Decimal(value) for key, value in charged.items()})


def test_a_share_of_each_rise_leaves_a_fall_in_full():
    made = change(WAAL, "2026-01-01", S="2024 100 150", HHS="2024 100 100", INV="2024 100 90", L="2024 100 90")

    assert new_prices(made) == ["12.92", "27.00", "0.95"]
    assert new_prices(with_charged(made, share_of_each_rise(made, Decimal(50)))) == ["11.71", "27.00", "0.95"]


@pytest.mark.parametrize(
    ("name", "on", "valid_to", "heat_end"),
    [
        ("gaeuwaerme", "2024-01-01", "2024-12-30", "2024-12-31"),
        ("gaeuwaerme", "2025-01-01", "2025-12-31", "2025-12-31"),
        ("moersenheim", "2016-10-01", "2017-09-30", "2017-09-30"),
        ("waal", "2026-01-01", None, "2026-12-31"),
        ("neuhaus", "2025-04-01", None, None),
    ],
)
def test_heat_prices_run_for_a_year_if_the_old_ones_expired(name, on, valid_to, heat_end):
    sheet = example(name)

    second = written(sheet, change(sheet, on, Plan(due=DueClauses.PASS_OVER)))

    assert [day and str(day) for day in (second.valid_from, second.valid_to, second.heat_end)] == [
        on,
        valid_to,
        heat_end,
    ]
    assert second.components == sheet.components
    assert next_due_day(second) > second.valid_from


def test_a_new_price_drops_the_gross_price_that_was_printed_for_the_old_one():
    second = written(WAAL, change(WAAL, "2026-01-01", S=UP, HHS=UP, INV=UP, L=UP))

    assert second.component("energy").rows[0].printed_gross is None
    assert second.component("connection") == WAAL.component("connection")


def test_a_ready_clause_goes_ahead_and_the_awaited_one_completes_the_same_day():
    partial = written(WAAL, change(WAAL, "2026-01-01", INV=UP, L=UP))

    with pytest.raises(Refusal, match=r"“Arbeitspreis” from 2026-01-01 is not known yet"):
        price([WAAL, partial], "2026-01-01..2026-01-31", kwh=1000)
    assert next_due_day(partial) == date(2026, 1, 1)

    complete = written(partial, change(partial, "2026-01-01", S=UP, HHS=UP, INV=UP, L=UP))

    assert complete == written(WAAL, change(WAAL, "2026-01-01", S=UP, HHS=UP, INV=UP, L=UP))
    assert amounts(price(complete, "2026-01-01..2026-01-31", kw=10, kwh=1000)) == ["115.50", "33.00", "11.60"]


def test_a_late_price_is_carried_into_a_version_that_has_started_since():
    partial = written(WAAL, change(WAAL, "2026-01-01", INV=UP, L=UP))
    later = written(partial, change(partial, "2026-02-01", Plan(add=(LEVY,))))
    complete = written(partial, change(partial, "2026-01-01", S=UP, HHS=UP, INV=UP, L=UP))

    merged = carried_into(later, before=partial, after=complete)

    assert (later.component("energy").awaited_from, next_due_day(later)) == (date(2026, 1, 1), date(2026, 1, 1))
    assert merged.component("energy").rows[0].price == Decimal("11.55")
    assert merged == written(complete, change(complete, "2026-02-01", Plan(add=(LEVY,))))
    with pytest.raises(Refusal, match="changed again"):
        carried_into(
            replace(later, components=(replace(later.components[0], note="x"),)), before=partial, after=complete
        )


def test_the_old_prices_may_continue_in_place_of_awaited_ones_and_nothing_is_lost():
    partial = written(WAAL, change(WAAL, "2026-01-01", INV=UP, L=UP))

    kept = written(partial, change(partial, "2026-01-01", Plan(due=DueClauses.PASS_OVER)))

    assert amounts(price(kept, "2026-01-01..2026-01-31", kw=10, kwh=1000)) == ["105.00", "33.00", "11.60"]
    assert new_prices(change(kept, "2027-01-01", S=UP, HHS=UP, INV=UP, L=UP))[0] == "12.71"


def test_a_wage_change_applies_off_the_rhythm_and_becomes_the_next_reference():
    values = {"L": "2025-01 20 - - 22 - - 22", "I": "2024-04" + " 100" * 12}

    made = change(NEUHAUS, "2025-04-01", by_hand(apply=("base",)), **values)
    second = written(NEUHAUS, made)

    assert new_prices(made) == ["38.95", "45.10", "88.00", "93.50", "128.00"]
    assert next_due_day(second) == date(2025, 4, 1)
    assert change(second, "2025-07-01", **values).clause("base").move == 0


def test_a_deviation_sets_the_entitled_value_that_the_clause_goes_on_from():
    _, second = charged_less(clause="catch_up: true")

    third = written(second, change(second, "2026-07-01", Plan(set_prices=(set_to("energy", "130.00"),))))

    assert third.components[0].entitled is None
    assert new_prices(change(third, "2027-01-01", G=UP)) == ["143.00"]


def test_a_deviation_leaves_a_fixed_base_as_it_is():
    sheet = sheet_with("P0 * G/G0", index("G", more="base_value: 100"), method="fixed_base")

    second = written(sheet, change(sheet, "2025-07-01", Plan(set_prices=(set_to("energy", "130.00"),))))

    assert new_prices(change(second, "2026-01-01", G=UP)) == ["110.00"]


@pytest.mark.parametrize(
    ("due", "outcome"), [(DueClauses.APPLY, Outcome.APPLIED), (DueClauses.PASS_OVER, Outcome.REPLACED)]
)
def test_a_reset_on_a_due_day_does_not_get_that_years_move_again(due, outcome):
    sheet = sheet_with("P0 * G/G0", index("G"))

    reset = change(sheet, "2026-01-01", Plan(due=due, set_prices=(set_to("energy", "120.00"),)), G="2024 100 150")

    assert reset.clauses[0].outcome is outcome
    assert new_prices(change(written(sheet, reset), "2027-01-01", G="2025 150 165")) == ["132.00"]


def test_a_levy_starts_falls_and_ends_without_touching_the_expiry():
    versions = [WAAL]
    for on, plan in [
        ("2025-10-01", Plan(add=(LEVY,))),
        ("2025-11-01", Plan(set_prices=(set_to("levy", "0.10"),))),
        ("2025-12-01", Plan(end=("levy",))),
    ]:
        assert plan_from_json(json.loads(json.dumps(plan_to_json(plan)))) == plan
        versions.append(written(versions[-1], change(versions[-1], on, plan)))

    lines = price(versions, "2025-09-01..2025-12-31", kwh=3900).lines

    # October and November take 800 and 1,200 kWh by degree days.
    assert [str(line.amount) for line in lines if line.component == "levy"] == ["2.40", "1.20"]
    assert versions[-1].heat_end == date(2025, 12, 31)


@pytest.mark.parametrize(
    ("on", "plan", "cause"),
    [
        ("2026-02-01", Plan(add=(LEVY,)), "ended on 2025-12-31"),
        ("2025-06-01", Plan(add=(replace(LEVY, key="energy"),)), "used twice"),
        ("2025-06-01", Plan(end=("nothing",)), "cannot end"),
        ("2025-06-01", Plan(apply=("nothing",)), "no clause"),
        ("2025-06-01", Plan(apply=("base",)), "has no value for 2024"),
        ("2025-01-01", Plan(apply=("base",)), "last applied on 2025-01-01"),
        ("2025-06-01", Plan(apply=("base",), pass_over=("base",)), "both"),
        ("2025-06-01", by_hand(), "Say what is to change"),
        ("2025-06-01", Plan(set_prices=(set_to("nothing", 1),)), "no price"),
        ("2025-06-01", Plan(set_prices=(set_to("base", -1),)), "cannot be -1"),
        ("2025-06-01", Plan(set_prices=(set_to("base", 1), set_to("base", 2))), "set twice"),
        ("2026-01-01", Plan(set_prices=(set_to("base", 1),)), "Apply it or pass it over"),
        ("2026-01-01", Plan(pass_over=("base",), set_prices=(set_to("base", 1),)), "all of its prices or none"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(on, plan, cause):
    with pytest.raises(Refusal, match=cause):
        change(WAAL, on, plan)


def test_a_change_fits_only_the_version_it_was_calculated_for():
    made = change(WAAL, "2026-01-01", S=UP, HHS=UP, INV=UP, L=UP)

    with pytest.raises(Refusal, match="another version"):
        successor(successor(WAAL, made), made)
