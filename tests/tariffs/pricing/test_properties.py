from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from core.money import cents
from core.periods import year_of
from core.values import replace
from tariffs.pricing import wording
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS, degree_day_share, share_value
from tariffs.pricing.sheet import YearlyPrices
from tariffs.sheetfile import example
from tests.support.pricing import price, sheet_of, successor

TIERED = replace(example("gaeuwaerme"), valid_from=date(2020, 1, 1), valid_to=None, heat_valid_to=None)
YEARLY = sheet_of("per: year, price: 1234.57", head="valid_from: 2024-04-01")

some_day = st.dates(date(2020, 1, 2), date(2025, 12, 31))
periods = st.builds(lambda start, length: f"{start}..{start + timedelta(length)}", some_day, st.integers(0, 500))
versions = some_day.map(lambda start: [TIERED, successor(TIERED, start.isoformat(), factor="1.17")])
heat = st.integers(0, 60_000) | st.decimals(0, 500, places=1)
quick = settings(max_examples=60)


@quick
@given(versions, periods, heat)
def test_every_kwh_is_on_exactly_one_line(sheets, period, kwh):
    lines = [line for line in price(sheets, period, kwh=kwh).lines if line.component == "energy"]

    assert sum(line.quantity for line in lines if not line.is_shortfall) == kwh
    assert all(line.quantity > 0 for line in lines)


@quick
@given(versions, periods, heat, heat)
def test_under_block_tiers_more_heat_never_costs_less_rounding_aside(sheets, period, one, other):
    less, more = (price(sheets, period, kwh=kwh) for kwh in sorted([one, other]))

    # Each line is rounded to the cent, and its share may be off by one kWh, whose two prices differ by under 3 ct.
    assert more.net >= less.net - Decimal("0.035") * (len(less.lines) + len(more.lines))


@quick
@given(versions, periods, heat)
def test_each_line_is_its_own_arithmetic_and_can_be_put_into_words(sheets, period, kwh):
    bill = price(sheets, period, kwh=kwh)

    for line in bill.lines:
        assert line.amount == cents(Fraction(line.quantity * line.price) * share_value(line.share) / line.unit.divisor)
        assert not any("%(" in str(text) for text in (wording.arithmetic(line), *wording.derivation(line)))
    assert sum(line.net for line in bill.lines) == bill.net


@quick
@given(st.dates(date(2026, 1, 1), date(2100, 12, 31)), st.integers(1, 12), st.sampled_from(YearlyPrices))
def test_a_whole_billing_year_is_exactly_one_yearly_price(day, first_month, method):
    year = year_of(day, first_month)
    sheet = replace(YEARLY, billing_year_start_month=first_month, yearly_prices=method)

    (line,) = price(sheet, f"{year.start}..{year.end}").lines

    assert (line.amount, share_value(line.share)) == (Decimal("1234.57"), 1)
    assert degree_day_share(year, STANDARD_DEGREE_DAYS) == 1
