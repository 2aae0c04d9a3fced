"""Monthly and quarterly bills, which are settled over the billing year."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.derivation import Step, step
from core.messages import Refusal
from core.money import ZERO, cents
from core.periods import DAY, Period, year_of
from core.values import replace
from tariffs.pricing.heat import PricedSupply, price_supply
from tariffs.pricing.lines import SETTLED, Line, total
from tariffs.pricing.portions import ONE
from tariffs.pricing.segments import Tariffs, sheet_on
from tariffs.pricing.shares import as_factor, share_value
from tariffs.pricing.sheet import PEAK_KW, Component, Sheet, Unit
from tariffs.pricing.supply import Consumption, Supply


def billing_year_of(sheets: Sequence[Sheet], day: date) -> Period:
    """The billing year that holds `day`, by the version of the tariff in force on it."""
    return year_of(day, sheet_on(sheets, day).billing_year_start_month)


def price_part_of_year(
    supply: Supply, tariffs: Tariffs, *, billed: Sequence[Line], since: date, closes_year: bool
) -> PricedSupply:
    """The bill from `since` to the end of `supply`, which covers the contract's billing year so far.

    The bill's own days are priced as a period of their own, without the minimum take. The bill that closes the
    year or the contract adds the difference between the whole stretch priced at once and what has been charged:
    its own days, and `billed`, the lines of the earlier bills.
    """
    if since not in supply.period:
        raise Refusal(
            "The bill starts on %(day)s, outside the days from %(start)s to %(end)s that it settles.",
            day=since,
            start=supply.period.start,
            end=supply.period.end,
        )
    if closes_year and since == supply.period.start and not billed:
        return price_supply(supply, tariffs)
    own = price_supply(_since(supply, since), tariffs, with_minimum_take=False)
    if not closes_year:
        return replace(own, lines=tuple(_marked_provisional(own)))
    whole = price_supply(supply, tariffs)
    priced = total([*own.lines, *_settlement(supply, due=whole.lines, charged=[*billed, *own.lines])])
    return PricedSupply(priced.lines, priced.vat_sums, whole.sheets)


def _since(supply: Supply, since: date) -> Supply:
    if since == supply.period.start:
        return supply
    consumption = {}
    for figure, used in supply.consumption.items():
        before = used.running.get(since - DAY)
        if before is None:
            raise Refusal("The meter reading of %(day)s, the last day of the bill before, is missing.", day=since - DAY)
        if before > used.total:
            raise Refusal("The meter reading of %(day)s is below an earlier one.", day=supply.period.end)
        running = {day: reached - before for day, reached in used.running.items() if day >= since}
        consumption[figure] = Consumption(used.total - before, running)
    return replace(supply, period=Period(since, supply.period.end), consumption=consumption)


def _marked_provisional(priced: PricedSupply) -> Iterator[Line]:
    keys = {one.key for sheet in priced.sheets for one in sheet.heat_components if _goes_by_the_year(sheet, one)}
    for line in priced.lines:
        yield replace(line, steps=(*line.steps, step("provisional"))) if line.component in keys else line


def _goes_by_the_year(sheet: Sheet, component: Component) -> bool:
    limited = {component.bands_by, component.factor_by, *(condition.figure for condition in component.when)}
    if (
        component.tiers
        or component.minimum_quantity
        or component.included_quantity
        or (component.bands and not component.bands_by)
    ):
        limited.add(component.charged_on)
    return PEAK_KW in component.figures or any(map(sheet.is_metered, limited))


def _settlement(supply: Supply, *, due: Sequence[Line], charged: Sequence[Line]) -> Iterator[Line]:
    groups: dict[tuple[object, ...], tuple[list[Line], list[Line]]] = defaultdict(lambda: ([], []))
    for side, lines in enumerate((due, charged)):
        for line in lines:
            # A rate that went by a bill's last day was final for that bill, so it is not settled.
            rate = None if supply.vat_on_last_day else line.vat_percent
            what = (line.component, line.tier, line.is_shortfall, line.is_discount)
            price = (line.price, line.unit, line.quantity_unit, line.per, line.is_gross)
            groups[*what, *price, line.vat_class, rate][side].append(line)
    for due_lines, charged_lines in groups.values():
        if _extent(due_lines) != _extent(charged_lines):
            line = _difference(supply.period, due=due_lines, charged=charged_lines)
            # A percentage of amounts that differ by their rounding mostly comes to nothing.
            if line.amount or line.unit is not Unit.PERCENT:
                yield line


def _extent(lines: Sequence[Line]) -> Fraction:
    """What the price is multiplied by. Where it agrees, the amounts differ only by their rounding."""
    return sum((Fraction(line.quantity) * share_value(line.share) for line in lines), Fraction(0))


def _difference(stretch: Period, *, due: Sequence[Line], charged: Sequence[Line]) -> Line:
    lines = [*due, *charged]
    periods = [line.period or stretch for line in lines]
    model = replace(lines[0], period=Period(min(one.start for one in periods), max(one.end for one in periods)))
    steps: list[Step] = []
    for line in due:
        steps += [one for one in line.steps if one.rule != "rounded" and one not in steps]
    if model.share:
        return _difference_of_amounts(model, stretch, steps, due=due, charged=charged)
    owed, paid = (sum((line.quantity for line in side), Decimal(0)) for side in (due, charged))
    exact = Fraction(owed - paid) * Fraction(model.price) / model.unit.divisor
    amount = cents(exact)
    steps.append(_settled(stretch, owed=owed, paid=paid, unit=model.quantity_unit))
    if exact != amount:
        steps.append(step("rounded", exact=exact, amount=amount))
    return replace(model, quantity=owed - paid, amount=amount, net=amount, steps=tuple(steps))


def _difference_of_amounts(
    model: Line, stretch: Period, steps: list[Step], *, due: Sequence[Line], charged: Sequence[Line]
) -> Line:
    """Each bill had its own peak and its own share of the year, so only the amounts can be set off."""
    owed, paid = (sum((line.amount for line in side), ZERO) for side in (due, charged))
    for line in due:
        if line.period and line.quantity_unit:
            days, unit, share = line.period, line.quantity_unit, as_factor(line.share)
            figures = {"quantity": line.quantity, "price": line.price, "amount": line.amount}
            steps.append(step("due_at_once", start=days.start, end=days.end, unit=unit, share=share, **figures))
    steps.append(_settled(stretch, owed=owed, paid=paid, unit="€"))
    return replace(
        model,
        quantity=ONE,
        quantity_unit="",
        price=owed - paid,
        unit=Unit.EUR,
        per=None,
        share="",
        amount=owed - paid,
        net=owed - paid,
        steps=tuple(steps),
    )


def _settled(stretch: Period, *, owed: Decimal, paid: Decimal, unit: str) -> Step:
    return step(
        SETTLED, start=stretch.start, end=stretch.end, due=owed, charged=paid, difference=owed - paid, unit=unit
    )
