"""The CO₂ in a bill's heat, and what it cost (CO2KostAufG § 3). This is information, not a charge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.legal import Trading
from core.money import ZERO, cents, product, round_half_up
from core.periods import DAY, Period
from core.values import Value
from core.vat import Amount, VatClass, VatTable, apply_vat
from tariffs.energy import FuelBalance
from tariffs.pricing.shares import DegreeDays, degree_day_share

FIRST_DAY = date(2023, 1, 1)
"""CO2KostAufG § 11(2)."""


class Emitted(Value, frozen=True, kw_only=True):
    trading: Trading
    kg: Decimal
    price: Decimal | None = None
    """In euros a tonne. None if it was not on record."""
    net: Decimal | None = None


class CarbonPart(Value, frozen=True, kw_only=True):
    """Days of one calendar year under one VAT rate."""

    period: Period
    heat_kwh: Decimal
    vat_percent: Decimal
    fuel_kwh: Decimal | None = None
    """None if the year's fuels were not on record."""
    factor: Decimal | None = None
    emitted: tuple[Emitted, ...] = ()
    mandatory_fuel_net: Decimal | None = None
    is_provisional: bool = False


class Carbon(Value, frozen=True):
    """A total is None unless all of its parts are known."""

    parts: tuple[CarbonPart, ...]

    @property
    def kg(self) -> Decimal | None:
        if any(part.fuel_kwh is None for part in self.parts):
            return None
        return sum((one.kg for part in self.parts for one in part.emitted), ZERO)

    @property
    def net(self) -> Decimal | None:
        nets = [one.net for part in self.parts for one in part.emitted]
        return None if self.kg is None or None in nets else sum(filter(None, nets), ZERO)

    @property
    def gross(self) -> Decimal | None:
        costs = [Amount(one.net, part.vat_percent) for part in self.parts for one in part.emitted if one.net]
        return None if self.net is None else _gross(costs)

    @property
    def mandatory_fuel_gross(self) -> Decimal:
        return _gross([Amount(part.mandatory_fuel_net or ZERO, part.vat_percent) for part in self.parts])

    @property
    def has_figures(self) -> bool:
        return any(part.fuel_kwh is not None for part in self.parts)

    @property
    def is_provisional(self) -> bool:
        return any(part.is_provisional for part in self.parts)

    @property
    def has_eu_trading(self) -> bool:
        return any(one.trading is Trading.EU for part in self.parts for one in part.emitted)


@dataclass(frozen=True, kw_only=True)
class CarbonYear:
    """What is on record for a network's heat of one calendar year."""

    balance: FuelBalance
    prices: Mapping[Trading, Decimal | None]
    mandatory_fuel_ct: Decimal | None = None
    is_provisional: bool = False


def taxed_stretches(period: Period, vat: VatTable, *, vat_on_last_day: bool) -> list[tuple[Period, Decimal]]:
    """The days that the law covers, cut at each new year and VAT rate, with that rate."""
    covered = period.within(FIRST_DAY, None)
    if covered is None:
        return []
    cuts = [part.start for part, _ in covered.by_year()]
    if not vat_on_last_day:
        cuts += [rate.start for rate in vat.rates if rate.vat_class is VatClass.HEAT]
    return [
        (part, vat.percent(VatClass.HEAT, period.end if vat_on_last_day else part.end)) for part in covered.cut_at(cuts)
    ]


def carbon_of(
    stretches: Sequence[tuple[Period, Decimal]],
    *,
    used: Mapping[date, Decimal],
    degree_days: DegreeDays,
    years: Mapping[int, CarbonYear],
) -> Carbon | None:
    """`used` is the running total at the end of the day before the bill, of its last day, and of any read between."""
    parts = []
    for days, vat_percent in stretches:
        kwh = _used_by(days.end, used, degree_days) - _used_by(days.start - DAY, used, degree_days)
        parts.append(_part(days, kwh, vat_percent, years.get(days.start.year)))
    return Carbon(tuple(parts)) if parts else None


def _used_by(day: date, used: Mapping[date, Decimal], table: DegreeDays) -> Decimal:
    if day in used:
        return used[day]
    before, after = max(one for one in used if one < day), min(one for one in used if one > day)
    part, whole = (degree_day_share(Period(before + DAY, end), table) for end in (day, after))
    return min(used[before] + round_half_up(product(used[after] - used[before], part, over=whole), 0), used[after])


def _part(days: Period, kwh: Decimal, vat_percent: Decimal, year: CarbonYear | None) -> CarbonPart:
    if year is None:
        return CarbonPart(period=days, heat_kwh=kwh, vat_percent=vat_percent)
    heat, emitted = Fraction(kwh), []
    for trading, kg_per_kwh in year.balance.priced_kg_per_kwh.items():
        kg, price = round_half_up(heat * kg_per_kwh, 2), year.prices[trading]
        emitted.append(Emitted(trading=trading, kg=kg, price=price, net=price and cents(kg * price / 1000)))
    return CarbonPart(
        period=days,
        heat_kwh=kwh,
        vat_percent=vat_percent,
        fuel_kwh=round_half_up(heat * year.balance.fuel_per_kwh, 0),
        factor=year.balance.factor,
        emitted=tuple(emitted),
        mandatory_fuel_net=year.mandatory_fuel_ct and cents(kwh * year.mandatory_fuel_ct / 100),
        is_provisional=year.is_provisional,
    )


def _gross(costs: Sequence[Amount]) -> Decimal:
    return sum((one.gross for one in apply_vat(costs)[1]), ZERO)
