from datetime import date
from decimal import Decimal

import pytest

from core.legal import STATUTORY_CO2_RANGES, Trading
from core.messages import Refusal
from core.periods import Period
from core.queries import base_rates, co2_prices


def test_a_new_installation_has_the_middle_of_each_statutory_co2_price(utility):
    prices = co2_prices()

    assert {year: 2 * prices.price(year) for year in STATUTORY_CO2_RANGES} == {
        year: sum(limits) for year, limits in STATUTORY_CO2_RANGES.items()
    }
    assert (prices.price(2026), prices.price(2025, Trading.EU)) == (60, Decimal("65.01"))


def test_a_missing_year_is_named_and_never_gets_the_last_price(utility):
    with pytest.raises(Refusal, match="CO₂ price for 2027 is missing"):
        co2_prices().price(2027)
    with pytest.raises(Refusal, match="EU emissions trading for bills of 2026 is missing"):
        co2_prices().price(2026, Trading.EU)


def test_a_base_rate_holds_for_its_half_year_alone(utility):
    rates = base_rates()

    assert rates.stretches(Period(date(2024, 12, 20), date(2025, 7, 1))) == [
        (Period(date(2024, 12, 20), date(2024, 12, 31)), Decimal("3.37")),
        (Period(date(2025, 1, 1), date(2025, 6, 30)), Decimal("2.27")),
        (Period(date(2025, 7, 1), date(2025, 7, 1)), Decimal("1.27")),
    ]
    assert rates.percent(date(2026, 12, 31)) == Decimal("1.52")
    with pytest.raises(Refusal, match="base rate from 2027-01-01 is missing"):
        rates.percent(date(2027, 3, 1))
