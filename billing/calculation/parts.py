"""Which bills a contract needs for a period."""

from collections.abc import Iterator, Sequence
from datetime import date

from contracts.metering.consumption import MeterUse
from core.periods import DAY, Period
from core.values import Value
from tariffs.pricing.segments import Tariffs
from tariffs.pricing.settlement import billing_year_of
from tariffs.pricing.sheet import PEAK_KW, Sheet
from tariffs.pricing.supply import Terms


class Billed(Value, frozen=True, kw_only=True):
    """A standing bill of the supply point."""

    bill_id: int
    number: str
    contract_id: int
    period: Period
    is_final: bool
    meters: tuple[MeterUse, ...]


class Part(Value, frozen=True, kw_only=True):
    """The days of one bill."""

    period: Period
    is_final: bool
    year: Period | None = None
    """The billing year, if the bill is settled over it."""
    earlier: tuple[Billed, ...] = ()
    """The bills that it settles, if it closes that year."""

    @property
    def closes_year(self) -> bool:
        return self.year is not None and (self.is_final or self.period.end == self.year.end)

    @property
    def pieces(self) -> list[Period]:
        return [*(bill.period for bill in self.earlier), self.period]

    @property
    def stretch(self) -> Period:
        return Period(self.earlier[0].period.start, self.period.end) if self.earlier else self.period


def terms_in(terms: Sequence[Terms], period: Period) -> tuple[Terms, ...]:
    begun = [one for one in terms if one.start <= period.start]
    return (*begun[-1:], *(one for one in terms if period.start < one.start <= period.end))


def sheets_in(sheets: Sequence[Sheet], period: Period) -> list[Sheet]:
    begun = [one for one in sheets if one.valid_from <= period.start]
    return [*begun[-1:], *(one for one in sheets if period.start < one.valid_from <= period.end)]


def depends_on_peak(terms: Sequence[Terms], tariffs: Tariffs, period: Period) -> bool:
    def may_apply(sheet: Sheet, chosen: dict[str, str]) -> bool:
        return PEAK_KW in sheet.heat_figures and any(
            PEAK_KW in component.figures
            and all(chosen[one.figure] in one.one_of for one in component.when if one.one_of and one.figure in chosen)
            for component in sheet.heat_components
        )

    return any(
        may_apply(sheet, {option.key: option.default for option in sheet.options if option.default} | one.options)
        for one in terms_in(terms, period)
        for sheet in sheets_in(tariffs[one.tariff], period)
    )


def billing_year(terms: Sequence[Terms], tariffs: Tariffs, day: date) -> Period:
    in_force = terms_in(terms, Period(day, day)) or terms
    return billing_year_of(tariffs[in_force[0].tariff], day)


def parts_of(
    days: Period,
    *,
    last_day: date | None,
    is_yearly: bool,
    terms: Sequence[Terms],
    tariffs: Tariffs,
    billed: Sequence[Billed],
) -> Iterator[Part]:
    """One for each stretch of `days` that the contract's own `billed` leave open.

    Shorter rhythms and measured peaks are settled over the billing year, so their bills end with it.
    """
    for stretch in days.without(bill.period for bill in billed):
        if is_yearly and not depends_on_peak(terms, tariffs, stretch):
            yield Part(period=stretch, is_final=stretch.end == last_day)
            continue
        rest: Period | None = stretch
        while rest:
            year = billing_year(terms, tariffs, rest.start)
            period = Period(rest.start, min(rest.end, year.end))
            closes = period.end in (last_day, year.end)
            earlier = _unbroken_before(period.start, year, billed) if closes else ()
            yield Part(period=period, is_final=period.end == last_day, year=year, earlier=earlier)
            rest = rest.within(period.end + DAY, None)


def _unbroken_before(day: date, year: Period, billed: Sequence[Billed]) -> tuple[Billed, ...]:
    by_end = {bill.period.end: bill for bill in billed if bill.period.start in year}
    chain: list[Billed] = []
    while bill := by_end.get(day - DAY):
        chain.insert(0, bill)
        day = bill.period.start
    return tuple(chain)
