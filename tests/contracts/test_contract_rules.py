from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.rules.cost import pricing_gaps, yearly_cost
from contracts.rules.options import asked_options, missing_options
from contracts.rules.requests import billing_mode_day, capacity_objections, earliest_capacity_day
from contracts.rules.term import Term, TermDates, term_dates, term_warnings
from core.periods import DAY, add_months
from core.values import replace
from core.vat import STATUTORY_VAT
from tariffs.pricing.supply import Terms
from tariffs.sheetfile import example
from tests.support.pricing import day, days, sheet_of

TEN_YEARS = Term(start=date(2017, 1, 1), years=10, renewal_years=5, notice_months=9)


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        ("2016-05-01", "2026-12-31 2026-03-31 2026-12-31 2031-12-31"),
        ("2026-03-31", "2026-12-31 2026-03-31 2026-12-31 2031-12-31"),
        ("2026-04-01", "2026-12-31 2031-03-31 2031-12-31 2036-12-31"),
        ("2027-01-01", "2031-12-31 2031-03-31 2031-12-31 2036-12-31"),
    ],
)
def test_a_missed_notice_date_renews_the_contract_by_five_years(today, expected):
    names = ("current_end", "notice_by", "earliest_end", "renewed_to")

    assert term_dates(TEN_YEARS, today=day(today)) == TermDates(
        **dict(zip(names, map(day, expected.split()), strict=True))
    )


@pytest.mark.parametrize(
    ("start", "end", "notice_by"),
    [
        ("2020-10-01", "2030-09-30", "2029-12-31"),
        ("2020-02-29", "2030-02-28", "2029-05-31"),
        ("2020-06-16", "2030-06-15", "2029-09-15"),
    ],
)
def test_terms_and_notices_are_counted_as_the_civil_code_counts(start, end, notice_by):
    dates = term_dates(replace(TEN_YEARS, start=day(start)), today=date(2025, 1, 1))

    assert (dates.earliest_end, dates.notice_by) == (day(end), day(notice_by))


@given(
    st.builds(
        Term,
        start=st.dates(date(1980, 1, 1), date(2040, 1, 1)),
        years=st.integers(1, 50),
        renewal_years=st.integers(1, 50),
        notice_months=st.integers(0, 60),
    ),
    st.dates(date(2000, 1, 1), date(2100, 1, 1)),
)
def test_the_notice_date_is_the_last_that_leaves_the_whole_notice(term, today):
    dates = term_dates(term, today=today)

    assert today <= dates.notice_by <= dates.earliest_end < dates.renewed_to
    assert add_months(dates.notice_by, term.notice_months) <= dates.earliest_end
    assert add_months(dates.notice_by + DAY, term.notice_months) > dates.earliest_end


@pytest.mark.parametrize(
    ("longer", "word"), [({"years": 11}, "term"), ({"renewal_years": 6}, "renewal"), ({"notice_months": 10}, "notice")]
)
def test_a_term_beyond_the_law_is_pointed_out_except_for_industry(longer, word):
    (warning,) = term_warnings(replace(TEN_YEARS, **longer), is_industrial=False)

    assert word in str(warning)
    assert not term_warnings(replace(TEN_YEARS, **longer), is_industrial=True)
    assert not term_warnings(TEN_YEARS, is_industrial=False)


@pytest.mark.parametrize(
    ("requested", "first"),
    [
        ("2025-03-03", "2025-04-01"),
        ("2025-03-04", "2025-05-01"),
        ("2025-01-31", "2025-03-01"),
        ("2025-12-04", "2026-02-01"),
    ],
)
def test_a_capacity_changes_after_four_weeks_at_the_end_of_a_month(requested, first):
    assert earliest_capacity_day(day(requested)) == day(first)


@given(st.dates(date(2000, 1, 1), date(2100, 1, 1)))
def test_the_earliest_day_is_a_first_of_the_month_and_no_earlier_one_would_do(requested):
    first = earliest_capacity_day(requested)

    assert first.day == 1
    assert add_months(first, -1) - DAY < requested + timedelta(28) <= first - DAY


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, None),
        ({"new_kw": Decimal(100)}, None),
        ({"new_kw": Decimal("9.9")}, "more than half"),
        ({"new_kw": Decimal("9.9"), "has_proof": True}, None),
        ({"valid_from": date(2025, 3, 1)}, "2025-04-01 at the earliest"),
        ({"valid_from": date(2025, 4, 15)}, "first of a month"),
        ({"others": [date(2024, 4, 1), date(2026, 4, 1)]}, None),
        ({"others": [date(2024, 5, 1)]}, "once a year"),
        ({"others": [date(2026, 3, 1)]}, "once a year"),
    ],
)
def test_what_goes_beyond_the_customers_right_is_named(change, cause):
    half = {"old_kw": Decimal(20), "new_kw": Decimal(10), "has_proof": False, "others": []}
    found = capacity_objections(**half | {"requested": date(2025, 3, 1), "valid_from": date(2025, 4, 1)} | change)

    assert [cause in str(one) for one in found] == ([True] if cause else [])


def test_a_billing_mode_changes_on_the_next_new_years_day():
    assert {billing_mode_day(date(2025, 1, 1)), billing_mode_day(date(2025, 12, 31))} == {date(2026, 1, 1)}


def test_only_options_of_heat_prices_are_asked_for_and_only_needed_where_they_matter():
    sheets = [example("neuhaus")]

    def missing(**options):
        return missing_options(sheets, capacity_kw=Decimal(15), options=options)

    assert [option.key for option in asked_options(sheets)] == ["mode", "station"]
    assert not asked_options([example("waal")])
    assert (missing(), missing(mode="base"), missing(mode="quantity")) == ({"mode", "station"}, {"station"}, set())


def test_a_yearly_cost_holds_the_prices_levies_and_vat_of_its_day():
    sheet = sheet_of(
        "charged_on: kw, per: year, price: 50",
        "charged_on: kwh, unit: ct/kWh, price: 1, valid_from: 2024-02-01, valid_to: 2024-06-30",
        "charged_on: kwh, unit: ct/kWh, price: 2, valid_from: 2024-07-01",
        head="valid_from: 2024-01-15\nvalid_to: 2024-09-30",
    )
    terms = Terms(start=date(2024, 3, 1), capacity_kw=Decimal(10))

    cost = yearly_cost(sheet, day=date(2024, 3, 1), terms=terms, agreements=[], kwh=Decimal(10_000), vat=STATUTORY_VAT)

    assert (cost.net, cost.gross) == (Decimal("600.00"), Decimal("642.00"))


def test_each_stretch_without_a_price_is_named_once():
    terms = [
        Terms(start=date(2024, 7, 1), capacity_kw=Decimal(15)),
        Terms(start=date(2025, 5, 1), capacity_kw=Decimal(30)),
        Terms(start=date(2025, 6, 1), capacity_kw=Decimal(31)),
        Terms(start=date(2025, 7, 1), capacity_kw=Decimal(27)),
    ]

    gaps = pricing_gaps(
        days("2024-07-01..2026-06-30"),
        terms=terms,
        agreements=[],
        tariffs={"": [example("waal")]},
        kwh=Decimal(1),
        vat=STATUTORY_VAT,
    )

    assert [first for first, _ in gaps] == [date(2024, 7, 1), date(2025, 5, 1), date(2026, 1, 1)]
