"""A contract's yearly use and cost, for instalments that no annual bill announces (AVBFernwärmeV § 25)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from billing.calculation.consumption import Case
from billing.calculation.forecast import LEAST_OF_A_YEAR, yearly_use
from billing.calculation.instalments import Basis
from billing.calculation.parts import depends_on_peak
from contracts.metering.consumption import MeterUse
from contracts.rules.cost import terms_on
from core.derivation import Step, step
from core.money import round_half_up, shortest
from core.periods import DAY, Period, add_months, month_of
from core.values import replace
from tariffs.pricing.forecast import price_year
from tariffs.pricing.lines import Priced
from tariffs.pricing.shares import DegreeDays, degree_day_share
from tariffs.pricing.sheet import KWH, PEAK_KW, Sheet
from tariffs.pricing.supply import Consumption


@dataclass(frozen=True)
class Use:
    """Of a year."""

    by_figure: Mapping[str, Decimal]
    basis: Basis
    why: Step

    @property
    def kwh(self) -> Decimal:
        return self.by_figure[KWH]


def year_to(end: date) -> Period:
    return Period(add_months(end + DAY, -12), end)


def billed_use(case: Case) -> Use | None:
    """From the contract's latest bills, as far back as they follow each other and up to a year."""
    period: Period | None = None
    meters: list[MeterUse] = []
    for bill in reversed([bill for bill in case.billed if bill.contract_id == case.contract_id]):
        if period and (bill.period.end + DAY != period.start or bill.period.end not in year_to(period.end)):
            break
        period = Period(bill.period.start, (period or bill.period).end)
        meters += bill.meters
    return metered_use(case, period, meters) if period else None


def metered_use(case: Case, period: Period, meters: Iterable[MeterUse]) -> Use | None:
    totals: dict[str, Decimal] = defaultdict(Decimal, {KWH: Decimal(0)})
    for meter in meters:
        totals[meter.register] += meter.quantity
    consumption = {figure: Consumption(quantity) for figure, quantity in totals.items()}
    yearly = yearly_use(replace(case.supply(period), consumption=consumption))
    if yearly is None:
        return None
    share = degree_day_share(period, case.degree_days)
    rule, per_mille = "used_in_a_year" if share == 1 else "used", shortest(share * 1000, 3)
    why = step(rule, start=period.start, end=period.end, used=totals[KWH], per_mille=per_mille, yearly=yearly[KWH])
    return Use(yearly, Basis.LAST_BILL, why)


def expected_use(kwh: Decimal) -> Use:
    return Use({KWH: kwh}, Basis.EXPECTED, step("expected", yearly=kwh))


def stated_use(kwh: Decimal, *, known: Use | None) -> Use:
    """Water and other metered quantities stay as they are known."""
    return Use({**(known.by_figure if known else {}), KWH: kwh}, Basis.AGREED, step("stated", yearly=kwh))


def comparable_use(per_kw: Decimal, capacity_kw: Decimal) -> Use:
    kwh = round_half_up(per_kw * capacity_kw, 0)
    return Use({KWH: kwh}, Basis.COMPARABLE, step("comparable", per_kw=per_kw, kw=capacity_kw, yearly=kwh))


def use_per_kw(bills: Iterable[tuple[Period, Decimal, Decimal]], degree_days: DegreeDays) -> Decimal | None:
    """Whole kWh a year, from each bill's days, kWh and kW. A few summer weeks say nothing about a year."""
    counted = [(period, kwh, kw) for period, kwh, kw in bills if kw]
    if not counted:
        return None
    span = Period(min(period.start for period, _, _ in counted), max(period.end for period, _, _ in counted))
    if degree_day_share(span, degree_days) < LEAST_OF_A_YEAR:
        return None
    kw_years = sum(Fraction(kw) * degree_day_share(period, degree_days) for period, _, kw in counted)
    return round_half_up(Fraction(sum(kwh for _, kwh, _ in counted)) / kw_years, 0)


def cost_of_year(case: Case, use: Use, *, start: date, undated: Sheet) -> tuple[Priced, tuple[Step, ...]]:
    """The next twelve whole months on the terms of `start`, and what had to be assumed."""
    first = month_of(start - DAY).end + DAY
    year, terms = Period(first, add_months(first, 12) - DAY), terms_on(case.terms, start)
    assumed: tuple[Step, ...] = ()
    if PEAK_KW not in terms.options and depends_on_peak([replace(terms, start=start)], {terms.tariff: [undated]}, year):
        peak = max((peak for day, peak in case.peaks if day >= year_to(start).start), default=terms.capacity_kw)
        terms = replace(terms, options={**terms.options, PEAK_KW: f"{peak:f}"})
        assumed = (step("assumed_peak", kw=peak),)
    supply = replace(case.supply(year), terms=(terms,))
    priced = price_year(supply, year=year, use=use.by_figure, undated=undated)
    return Priced(tuple(replace(line, steps=()) for line in priced.lines), priced.vat_sums), assumed
