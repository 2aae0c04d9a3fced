"""The instalments that an annual bill announces."""

from collections.abc import Mapping
from datetime import date

from billing.calculation.consumption import Case
from billing.calculation.forecast import yearly_use
from billing.calculation.instalments import Basis, Plan, Schedule, instalment_for
from billing.calculation.parts import Part, billing_year
from core.messages import Refusal
from core.periods import DAY, Period, add_months
from core.values import replace
from core.vat import VatClass
from tariffs.pricing.forecast import price_year
from tariffs.pricing.sheet import KWH, PEAK_KW, Sheet
from tariffs.pricing.supply import Supply

A_YEAR_IN_DAYS = 360


def next_plan(
    case: Case,
    part: Part,
    supply: Supply,
    *,
    undated: Mapping[str, Sheet],
    valid_from: date,
    per_year: int,
    due_day: int,
) -> Plan | None:
    """From the billed use at each tariff's latest prices. With None, the present instalments go on."""
    end = part.period.end
    billed_year = billing_year(case.terms, case.tariffs, end)
    is_annual = end == billed_year.end or part.period.days >= A_YEAR_IN_DAYS
    if part.is_final or not is_annual or any(bill.period.start > end for bill in case.billed):
        return None
    use, basis = yearly_use(supply), Basis.LAST_BILL
    if use is None:
        if case.expected_kwh is None:
            return None
        use, basis = {KWH: case.expected_kwh}, Basis.EXPECTED
    year = Period(end + DAY, add_months(end + DAY, 12) - DAY)
    ahead = case.supply(year)
    peak = {name: value for name, value in supply.terms[-1].options.items() if name == PEAK_KW}
    terms = replace(ahead.terms[-1], options=ahead.terms[-1].options | peak)
    if terms.tariff not in undated:
        return None
    try:
        cost = price_year(replace(ahead, terms=(terms,)), year=year, use=use, undated=undated[terms.tariff]).gross
    except Refusal:
        return None
    return Plan(
        schedule=Schedule(
            valid_from=valid_from, per_year=per_year, due_day=due_day, first_month=billed_year.start.month
        ),
        amount=instalment_for(cost, per_year),
        vat_percent=case.vat.percent(VatClass.HEAT, valid_from),
        basis=basis,
        yearly_kwh=use[KWH],
        yearly_cost=cost,
    )
