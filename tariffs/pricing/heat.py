"""The price of a period of supply."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from core.derivation import step
from core.messages import Refusal
from core.money import ZERO
from core.periods import Period
from core.values import replace
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.figures import FIGURE_NAMES, Accrued, check_quantity, clean_options
from tariffs.pricing.lines import EUROS, Line, Priced, fixed_lines, make_line, total
from tariffs.pricing.metered import metered_lines, year_share
from tariffs.pricing.portions import Portion
from tariffs.pricing.segments import Segment, Tariffs, charged_periods, segments_of
from tariffs.pricing.shares import time_share
from tariffs.pricing.sheet import KWH, Component, Sheet, Unit
from tariffs.pricing.supply import Consumption, Supply, Terms


class PricedSupply(Priced, frozen=True):
    sheets: tuple[Sheet, ...]
    """The versions that priced it."""


def price_supply(supply: Supply, tariffs: Tariffs, *, with_minimum_take: bool = True) -> PricedSupply:
    accrued = {}
    for figure, consumption in supply.consumption.items():
        check_quantity(FIGURE_NAMES.get(figure, figure), consumption.total)
        accrued[figure] = Accrued(consumption.total, year_share(supply, figure, supply.period))
    segments = segments_of(supply, tariffs, accrued)
    if not with_minimum_take:
        segments = [_without_minimum_take(segment) for segment in segments]
    metered = metered_lines(supply, segments)
    lines: list[Line] = []
    for number, segment in enumerate(segments):
        own: list[Line] = []
        for component in segment.components:
            if segment.sheet.is_metered(component.charged_on):
                made = metered.get((number, component.key), [])
            else:
                made = _recurring_lines(segment, component, own)
            agreed = segment.agreed_steps.get(component.key)
            own += [replace(line, steps=agreed + line.steps) for line in made] if agreed else made
        lines += own
        for agreement in segment.agreements:
            if agreement.kind is AgreementKind.DISCOUNT:
                lines += _discount_lines(segment, agreement, own)
    priced = total(lines)
    used = {id(segment.sheet): segment.sheet for segment in segments}
    return PricedSupply(priced.lines, priced.vat_sums, tuple(used.values()))


def plain_supply(
    sheets: Sequence[Sheet], *, period: Period, capacity_kw: Decimal, kwh: Decimal, options: Mapping[str, str]
) -> Supply:
    """One tariff with the same terms throughout, from options as a person typed them."""
    cleaned = clean_options(sheets, options)
    consumption = {KWH: Consumption(kwh)}
    for sheet in sheets:
        for option in sheet.options:
            if sheet.is_metered(option.key) and (text := cleaned.get(option.key, option.default)) is not None:
                consumption[option.key] = Consumption(Decimal(clean_options([sheet], {option.key: text})[option.key]))
    terms = Terms(start=period.start, capacity_kw=capacity_kw, options=cleaned)
    return Supply(period=period, terms=(terms,), consumption=consumption)


def price_period(
    sheets: Sequence[Sheet],
    *,
    period: Period,
    capacity_kw: Decimal,
    kwh: Decimal,
    options: Mapping[str, str] | None = None,
) -> PricedSupply:
    """What versions of one tariff charge, at the statutory VAT rates and the standard degree days."""
    starts: dict[object, Sheet] = {}
    for sheet in sheets:
        if starts.setdefault(sheet.valid_from, sheet) != sheet:
            raise Refusal("Two different price sheets start on %(day)s. Give only one of them.", day=sheet.valid_from)
    supply = plain_supply(sheets, period=period, capacity_kw=capacity_kw, kwh=kwh, options=options or {})
    return price_supply(supply, {"": sheets})


def _without_minimum_take(segment: Segment) -> Segment:
    is_metered = segment.sheet.is_metered
    components = (
        replace(one, minimum_quantity=None) if is_metered(one.charged_on) else one for one in segment.components
    )
    return replace(segment, components=tuple(components))


def _recurring_lines(segment: Segment, component: Component, earlier: Sequence[Line]) -> list[Line]:
    lines = []
    for period in charged_periods(component, segment.period):
        lines += fixed_lines(
            component,
            segment.figures,
            earlier=earlier,
            vat_percent=segment.vat_percent[component.vat],
            period=period,
            share=time_share(period, component.per, segment.sheet) if component.per else None,
        )
    return lines


def _discount_lines(segment: Segment, agreement: Agreement, lines: Sequence[Line]) -> Iterator[Line]:
    for component in segment.components:
        base = sum((line.amount for line in lines if line.component == component.key), ZERO)
        if base and agreement.component in ("", component.key):
            why = step("agreed_discount", start=agreement.start, percent=agreement.value)
            line = make_line(
                replace(component, of=(component.key,), unit=Unit.PERCENT),
                Portion(quantity=base, price=-agreement.value, steps=(why,)),
                quantity_unit=EUROS,
                vat_percent=segment.vat_percent[component.vat],
                period=segment.period,
            )
            yield replace(line, is_discount=True)
