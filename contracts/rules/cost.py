"""What a year costs a contract at one day's prices, and the days on which it has no price."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from core.messages import Message, Refusal
from core.periods import DAY, Period, year_of
from core.values import replace
from core.vat import Rate, VatClass, VatTable
from tariffs.pricing.agreements import Agreement
from tariffs.pricing.forecast import price_year
from tariffs.pricing.heat import PricedSupply
from tariffs.pricing.segments import Tariffs, sheet_on
from tariffs.pricing.sheet import KWH, Sheet
from tariffs.pricing.supply import Supply, Terms

FULL_LOAD_HOURS = 1800
"""As in the standard cases, where 15 kW go with 27,000 kWh a year."""


def terms_on(terms: Sequence[Terms], day: date) -> Terms:
    """Of terms in order. The first also stand for the days before them."""
    return next((one for one in reversed(terms) if one.start <= day), terms[0])


def yearly_cost(
    sheet: Sheet, *, day: date, terms: Terms, agreements: Sequence[Agreement], kwh: Decimal, vat: VatTable
) -> PricedSupply:
    """A whole billing year, as if the prices, terms, agreements and VAT rates of `day` held throughout."""
    year = year_of(day, sheet.billing_year_start_month)
    components = []
    for component in sheet.heat_components:
        # One that is not charged on the day stays out of the year, but an agreement may still name it.
        is_current = (component.valid_from or day) <= day <= (component.valid_to or day)
        components.append(
            replace(
                component,
                valid_from=None if is_current else year.end + DAY,
                valid_to=None,
                awaited_from=component.awaited_from if (component.awaited_from or date.max) <= day else None,
            )
        )
    expiry = sheet.heat_end if sheet.heat_end and sheet.heat_end < day else None
    held = replace(sheet, valid_from=year.start, valid_to=None, heat_valid_to=expiry, components=tuple(components))
    supply = Supply(
        period=year,
        terms=(terms,),
        consumption={},
        agreements=tuple(
            replace(one, start=min(one.start, year.start), end=None, signed_on=one.signed_on or one.start)
            for one in agreements
            if one.holds_on(day)
        ),
        vat=VatTable(tuple(Rate(year.start, vat_class, vat.percent(vat_class, day)) for vat_class in VatClass)),
    )
    return price_year(supply, year=year, use={KWH: kwh}, undated=held)


def pricing_gaps(
    period: Period,
    *,
    terms: Sequence[Terms],
    agreements: Sequence[Agreement],
    tariffs: Tariffs,
    kwh: Decimal,
    vat: VatTable,
) -> list[tuple[date, Message]]:
    """The first day of each stretch that cannot be priced, and why."""
    days = {one.start for one in terms} | {one.start for one in agreements}
    days |= {one.end + DAY for one in agreements if one.end}
    for sheet in (sheet for name in {one.tariff for one in terms} for sheet in tariffs[name]):
        days |= {sheet.valid_from, *([sheet.heat_end + DAY] if sheet.heat_end else [])}
        days |= {day for one in sheet.heat_components for day in (one.valid_from, one.awaited_from) if day}
    gaps, last_cause = [], None
    for part in period.cut_at(days):
        current = terms_on(terms, part.start)
        try:
            sheet = sheet_on(tariffs[current.tariff], part.start)
            yearly_cost(sheet, day=part.start, terms=current, agreements=agreements, kwh=kwh, vat=vat)
        except Refusal as refusal:
            if refusal.message.template != last_cause:
                gaps.append((part.start, refusal.message))
            last_cause = refusal.message.template
        else:
            last_cause = None
    return gaps
