"""Lines and their derivation in words, for pages, PDFs and the command line alike."""

from core.messages import Message
from core.vat import VatSum
from tariffs.pricing.lines import Line
from tariffs.pricing.own_base import OWN_BASE_STEPS
from tariffs.pricing.shares import as_factor
from tariffs.pricing.sheet import Per, Unit

# Issued bills refer to these names: add new ones, but never remove one or change what it means.
STEPS = {
    **OWN_BASE_STEPS,
    "started": Message("Each started unit counts in full: %(given)s %(unit)s is charged as %(charged)s %(unit)s."),
    "minimum": Message("At least %(minimum)s %(unit)s is charged, instead of %(given)s %(unit)s."),
    "minimum_amount": Message("At least %(minimum)s € is charged, instead of %(amount)s €."),
    "included": Message("Of %(given)s %(unit)s, %(included)s %(unit)s is included."),
    "shortfall": Message(
        "Minimum take %(minimum)s %(unit)s − used %(used)s %(unit)s = shortfall %(missing)s %(unit)s."
    ),
    "scaled_limit": Message(
        "Yearly limit %(yearly)s %(unit)s × the period's share of a year %(per_mille)s ‰ = %(scaled)s %(unit)s."
    ),
    "first_tier": Message("Tier 1: of %(total)s %(unit)s charged, the part up to %(up_to)s %(unit)s."),
    "tier": Message("Tier %(tier)s: of %(total)s %(unit)s charged, the part above %(above)s up to %(up_to)s %(unit)s."),
    "top_tier": Message("Tier %(tier)s: of %(total)s %(unit)s charged, the part above %(above)s %(unit)s."),
    "last_tier": Message(
        "Tier %(tier)s is the last: of %(total)s %(unit)s charged, it takes the rest above %(above)s %(unit)s."
    ),
    "first_band": Message("%(value)s %(unit)s is in the band up to %(up_to)s %(unit)s."),
    "band": Message("%(value)s %(unit)s is in the band above %(above)s up to %(up_to)s %(unit)s."),
    "top_band": Message("%(value)s %(unit)s is in the band above %(above)s %(unit)s."),
    "factor": Message("Price %(price)s × multiplier %(factor)s = %(result)s."),
    "read": Message("From %(start)s to %(end)s, %(part)s %(unit)s was used according to the meter readings."),
    "by_degree_days": Message(
        "%(start)s to %(end)s, by degree days: %(total)s %(unit)s × %(share)s ‰ ÷ %(of)s ‰ = %(part)s %(unit)s."
    ),
    "by_days": Message(
        "%(start)s to %(end)s, by days: %(total)s %(unit)s × %(share)s ‰ ÷ %(of)s ‰ = %(part)s %(unit)s."
    ),
    "shared": Message("These days take their share of it: %(total)s %(unit)s × %(percent)s %% = %(part)s %(unit)s."),
    "days_of_year": Message("%(start)s to %(end)s is %(days)s of the billing year's %(of)s days."),
    "days_of_month": Message("%(start)s to %(end)s is %(days)s of the month's %(of)s days."),
    "twelfths": Message("Each month costs one twelfth of the yearly price."),
    "net_of_gross": Message("Agreed as %(gross)s gross at %(agreed_at)s %% VAT; its net value %(net)s holds."),
    "agreed_fixed": Message("Fixed price, agreed from %(start)s."),
    "agreed_indexed": Message(
        "Agreed from %(start)s, and moving with the price sheet: %(agreed)s × %(now)s ÷ %(then)s = %(price)s."
    ),
    "agreed_discount": Message("Discount of %(percent)s %%, agreed from %(start)s."),
    "provisional": Message("Provisional: this price goes by the whole billing year and is settled in its last bill."),
    "due_at_once": Message(
        "For %(start)s to %(end)s, %(quantity)s %(unit)s counts: "
        "%(quantity)s %(unit)s × %(price)s € × %(share)s = %(amount)s €."
    ),
    "settled": Message(
        "Settlement of %(start)s to %(end)s: priced as a whole, %(due)s %(unit)s falls under this price; "
        "the bills for these days, this one included, charged %(charged)s %(unit)s. "
        "The difference is %(difference)s %(unit)s."
    ),
    "rounded": Message("%(exact)s € is rounded to %(amount)s €."),
}


def title(line: Line) -> Message:
    name = Message("%(label)s, tier %(tier)s", label=line.label, tier=line.tier) if line.tier else line.label
    if line.is_shortfall:
        return Message("Shortfall against the minimum take (%(name)s)", name=name)
    if line.is_discount:
        name = Message("Discount on %(name)s", name=name)
    if line.is_settlement:
        return Message("Settlement for the billing year: %(name)s", name=name)
    return Message("%(name)s", name=name)


def price_unit(unit: Unit, quantity_unit: str, per: Per | None) -> Message:
    """`ct/kWh`, `€/kW/year`, `€/month`."""
    text = unit.value.replace("EUR", "€") + (f"/{quantity_unit}" if unit is Unit.EUR and quantity_unit else "")
    if per is None:
        return Message("%(name)s", name=text)
    return Message("%(unit)s/year", unit=text) if per is Per.YEAR else Message("%(unit)s/month", unit=text)


def unit_price(line: Line) -> Message:
    unit = price_unit(line.unit, line.quantity_unit, line.per)
    if line.is_gross:
        return Message("%(price)s %(unit)s gross", price=line.price, unit=unit)
    return Message("%(price)s %(unit)s", price=line.price, unit=unit)


def duration(line: Line) -> Message | None:
    if not line.share:
        return None
    share = as_factor(line.share)
    if line.per is Per.MONTH:
        return Message("1 month") if share == "1" else Message("%(share)s months", share=share)
    return Message("1 year") if share == "1" else Message("%(share)s years", share=share)


def quantity(line: Line) -> Message | None:
    if not line.quantity_unit and line.quantity == 1:
        return None
    return Message("%(quantity)s %(unit)s", quantity=line.quantity, unit=line.quantity_unit)


def arithmetic(line: Line) -> Message:
    """`15 kW × 48.50 €/kW/year × 91/366 years = 180.88 €`."""
    first, *others = [factor for factor in (quantity(line), unit_price(line), duration(line)) if factor]
    if not others and line.price == line.amount:
        return first
    for factor in others:
        first = Message("%(one)s × %(other)s", one=first, other=factor)
    return Message("%(product)s = %(amount)s €", product=first, amount=line.amount)


def derivation(line: Line) -> list[Message]:
    """The steps that led to the line, in order."""
    steps = [one.worded(STEPS) for one in line.steps]
    if line.is_gross:
        steps.append(Message("%(amount)s € gross holds %(net)s € net.", amount=line.amount, net=line.net))
    return steps


def vat_title(part: VatSum) -> Message:
    if not part.percent:
        return Message("No VAT on %(net)s €", net=part.net)
    return Message("VAT at %(percent)s %% on %(net)s €", percent=part.percent, net=part.net)
