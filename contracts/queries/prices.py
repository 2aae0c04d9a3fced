"""One contract's prices: whether it has any, and what an agreed price would change."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max

from contracts.metering.consumption import edge_days, measure
from contracts.metering.states import Estimating
from contracts.models import AgreedPrice, Contract, Reading
from contracts.queries.metering import load_meters, with_readings
from contracts.queries.terms import agreements_of, load_agreements, load_terms
from contracts.rules.cost import FULL_LOAD_HOURS, pricing_gaps, terms_on, yearly_cost
from core.messages import Message, Refusal
from core.models import State
from core.money import round_half_up
from core.periods import DAY, Period, add_months
from core.queries import vat_table
from core.values import replace
from tariffs.pricing.agreements import Agreement
from tariffs.pricing.heat import PricedSupply
from tariffs.pricing.segments import sheet_on
from tariffs.pricing.sheet import KWH, Sheet
from tariffs.pricing.supply import Terms
from tariffs.queries.sheets import load_catalogue


@dataclass(frozen=True)
class YearlyUse:
    kwh: Decimal
    source: Message


@dataclass(frozen=True, kw_only=True)
class Effect:
    """A year at the prices of an agreement's first day."""

    use: YearlyUse
    before: PricedSupply | None
    """None if the contract has no price without the agreement."""
    after: PricedSupply

    @property
    def net(self) -> Decimal | None:
        return self.after.net - self.before.net if self.before else None

    @property
    def gross(self) -> Decimal | None:
        return self.after.gross - self.before.gross if self.before else None


def terms_and_sheet(contract: Contract, day: date) -> tuple[Terms, Sheet]:
    """The sheet that started last by that day, even if it has expired."""
    terms = terms_on(load_terms([contract.pk])[contract.pk], day)
    return terms, sheet_on(load_catalogue([int(terms.tariff)]).tariffs[terms.tariff], day)


def gaps_of(contract: Contract, *, today: date) -> list[tuple[date, Message]]:
    """Why the contract cannot be priced, from its first day here to today or to the last change entered ahead."""
    terms, agreements = load_terms([contract.pk])[contract.pk], load_agreements([contract.pk])[contract.pk]
    first = contract.first_day_to_bill
    last = max(today, first, *(one.start for one in terms), *(one.start for one in agreements))
    period = Period(first, last).within(None, contract.end_date)
    if period is None or not terms:
        return []
    tariffs = load_catalogue({int(one.tariff) for one in terms}).tariffs
    kwh = contract.supply_point.expected_kwh or Decimal(1)
    return pricing_gaps(period, terms=terms, agreements=agreements, tariffs=tariffs, kwh=kwh, vat=vat_table())


def effect_of(price: AgreedPrice) -> Effect:
    """Against what was approved before it. An expired sheet stands in for the one that is still to come."""
    contract, day = price.contract, price.valid_from
    terms, sheet = terms_and_sheet(contract, day)
    sheet = replace(sheet, valid_to=None, heat_valid_to=None)
    use, vat = yearly_use(contract, capacity_kw=terms.capacity_kw), vat_table()
    earlier = contract.agreed_prices.filter(state=State.APPROVED).order_by("valid_from", "decided_at")
    prices = list(earlier.filter(decided_at__lt=price.decided_at) if price.is_approved else earlier)

    def cost(prices: list[AgreedPrice]) -> PricedSupply:
        agreements: list[Agreement] = []
        for key in {one.component for one in prices}:
            agreements += agreements_of([one for one in prices if one.component == key and one.valid_from <= day])
        return yearly_cost(sheet, day=day, terms=terms, agreements=agreements, kwh=use.kwh, vat=vat)

    after = cost([*prices, price])
    try:
        before: PricedSupply | None = cost(prices)
    except Refusal:
        before = None
    return Effect(use=use, before=before, after=after)


def yearly_use(contract: Contract, *, capacity_kw: Decimal) -> YearlyUse:
    if measured := _last_measured_year(contract):
        return measured
    if expected := contract.supply_point.expected_kwh:
        return YearlyUse(expected, Message("the supply point's expected yearly use"))
    source = Message("assumed: %(kw)s kW × %(hours)s hours", kw=capacity_kw, hours=Decimal(FULL_LOAD_HOURS))
    return YearlyUse(round_half_up(capacity_kw * FULL_LOAD_HOURS, 0), source)


def _last_measured_year(contract: Contract) -> YearlyUse | None:
    point = contract.supply_point
    readings = Reading.objects.filter(meter__supply_point=point, meter__register=KWH, state=Reading.State.ACCEPTED)
    last = readings.filter(date__lte=contract.end_date or date.max).aggregate(day=Max("date"))["day"]
    if last is None or (year := Period(add_months(last + DAY, -12), last)).start < contract.start_date:
        return None
    meters = [meter for meter in load_meters([point.pk])[point.pk] if meter.register == KWH]
    loaded = with_readings(meters, {meter.id: edge_days(meter, year) for meter in meters})
    try:
        measured = measure(
            list(loaded.values()), year, estimating=Estimating(degree_days=point.network.degree_day_table)
        )
    except Refusal:
        return None
    source = Message("used from %(start)s to %(end)s", start=year.start, end=year.end)
    return YearlyUse(measured.consumption[KWH].total, source)
