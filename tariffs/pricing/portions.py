"""How much of a component's quantity is charged at which of its prices: tiers, bands, minimum, included amount."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from core.derivation import Step, step
from core.messages import Refusal
from core.values import Value, replace
from tariffs.pricing.figures import Figures, figure_name
from tariffs.pricing.sheet import Component, FactorRow, Row

ONE = Decimal(1)
_NOTHING = Decimal(0)


class Portion(Value, frozen=True):
    quantity: Decimal
    price: Decimal
    tier: int | None = None
    is_flat: bool = False
    is_shortfall: bool = False
    steps: tuple[Step, ...] = ()


def portions_of(component: Component, figures: Figures) -> list[Portion]:
    figure = component.charged_on
    if figure is None:
        price, steps = _row(component, figures, None)
        return _multiplied(component, figures, [Portion(quantity=ONE, price=price, is_flat=True, steps=steps)])

    unit = figures.sheet.unit_of(figure)
    quantity, steps = figures.number(figure), ()
    if component.round_up and quantity != math.ceil(quantity):
        steps += (step("started", given=quantity, charged=math.ceil(quantity), unit=unit),)
        quantity = Decimal(math.ceil(quantity))
    minimum = figures.limit(figure, component.minimum_quantity) if component.minimum_quantity else _NOTHING
    included = figures.limit(figure, component.included_quantity) if component.included_quantity else _NOTHING
    charged = max(quantity, minimum)
    if charged > quantity and figure not in figures.accrued:
        steps += (step("minimum", given=quantity, minimum=minimum, unit=unit),)
        quantity = charged
    if included:
        steps += _scaling(figures, figure, component.included_quantity)
        steps += (step("included", given=charged, included=included, unit=unit),)

    if component.price is not None and not (component.tiers or component.bands) and quantity == charged:
        single = [Portion(quantity - included, component.price, steps=steps)] if quantity > included else []
        return _multiplied(component, figures, single)

    portions = list(_between(component, figures, included, quantity, charged))
    if steps:
        portions = [replace(one, steps=steps + one.steps) for one in portions]
    if charged > quantity:
        why = (
            *_scaling(figures, figure, component.minimum_quantity),
            step("shortfall", minimum=minimum, used=quantity, missing=charged - quantity, unit=unit),
        )
        portions += [
            replace(one, is_shortfall=True, steps=why + one.steps)
            for one in _between(component, figures, max(included, quantity), charged, charged)
            if not one.is_flat
        ]
    return _multiplied(component, figures, portions)


def _between(
    component: Component, figures: Figures, low: Decimal, high: Decimal, charged: Decimal
) -> Iterator[Portion]:
    """The units above `low` up to `high`. Flat rows and the band go by `charged`, which includes any shortfall."""
    if component.tiers:
        yield from _tiers(component, figures, low, high, charged)
    elif charged > low or any(row.flat for row in component.bands):
        band = _band(component, figures, charged)
        if band is not None and band.flat:
            price, steps = _row(component, figures, charged)
            yield Portion(quantity=ONE, price=price, is_flat=True, steps=steps)
        elif high > low:
            price, steps = _row(component, figures, charged)
            yield Portion(quantity=high - low, price=price, steps=steps)


def _tiers(component: Component, figures: Figures, low: Decimal, high: Decimal, charged: Decimal) -> Iterator[Portion]:
    figure = component.charged_on or ""
    unit, edges = figures.sheet.unit_of(figure), _edges(component.tiers, figures, figure)
    if charged > low:
        _position(component, figures, figure, edges, charged)
    below, is_scaled = _NOTHING, figures.scale_of(figure) is not None
    for number, (row, edge) in enumerate(zip(component.tiers, edges, strict=True), start=1):
        if number > 1 and below >= charged:
            return
        inside = (edge if edge is not None and edge < high else high) - (below if below > low else low)
        if row.flat or inside > 0:
            if edge is None:
                steps: tuple[Step, ...] = (step("top_tier", tier=number, above=below, total=charged, unit=unit),)
            elif is_scaled and row.up_to is not None and edge != figures.limit(figure, row.up_to):
                steps = (step("last_tier", tier=number, above=below, total=charged, unit=unit),)
            else:
                numbers = {"tier": Decimal(number), "above": below, "up_to": edge, "total": charged}
                steps = (Step("first_tier" if number == 1 else "tier", numbers, texts={"unit": unit}),)
                if is_scaled:
                    steps = _scaling(figures, figure, row.up_to) + steps
            price = _price(component, row, figures, figure, charged)
            yield Portion(quantity=ONE if row.flat else inside, price=price, tier=number, is_flat=row.flat, steps=steps)
        below = below if edge is None else edge


def _band_figure(component: Component, figures: Figures, charged: Decimal | None) -> tuple[str, Decimal]:
    figure = component.bands_by or component.charged_on or ""
    return figure, charged if figure == component.charged_on and charged is not None else figures.number(figure)


def _band(component: Component, figures: Figures, charged: Decimal | None) -> Row | None:
    if not component.bands:
        return None
    figure, value = _band_figure(component, figures, charged)
    return component.bands[_position(component, figures, figure, _edges(component.bands, figures, figure), value)]


def _row(component: Component, figures: Figures, charged: Decimal | None) -> tuple[Decimal, tuple[Step, ...]]:
    """The single price, or that of the band."""
    band = _band(component, figures, charged)
    if band is None:
        return _price(component, component.rows[0], figures, None, None), ()
    figure, value = _band_figure(component, figures, charged)
    steps = _band_steps(component.bands, component.bands.index(band), figures, figure, value)
    return _price(component, band, figures, figure, value), steps


def _multiplied(component: Component, figures: Figures, portions: list[Portion]) -> list[Portion]:
    if not component.factor_by or not portions:
        return portions
    figure, value = component.factor_by, figures.number(component.factor_by)
    number = _position(component, figures, figure, _edges(component.factors, figures, figure), value)
    factor, why = component.factors[number].factor, _band_steps(component.factors, number, figures, figure, value)
    return [
        replace(
            one,
            price=one.price * factor,
            steps=(*one.steps, *why, step("factor", price=one.price, factor=factor, result=one.price * factor)),
        )
        for one in portions
    ]


def _edges(rows: Sequence[Row | FactorRow], figures: Figures, figure: str) -> list[Decimal | None]:
    """Each row's upper edge for the period. Scaling never makes a quantity unpriced that the sheet prices."""
    if figures.scale_of(figure) is None:
        return [row.up_to for row in rows]
    edges: list[Decimal | None] = []
    edge = Decimal(0)
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        if row.up_to is not None:
            is_ceiling = following is None or (isinstance(following, Row) and following.on_request)
            edge = max(edge, figures.limit(figure, row.up_to), row.up_to if is_ceiling else edge)
        edges.append(None if row.up_to is None else edge)
    return edges


def _position(component: Component, figures: Figures, figure: str, edges: list[Decimal | None], value: Decimal) -> int:
    for number, edge in enumerate(edges):
        if edge is None or value <= edge:
            return number
    raise Refusal(
        "“%(label)s” is priced only up to %(edge)s %(unit)s, but %(name)s is %(value)s %(unit)s. "
        "It needs a new version of the price sheet or an agreed price.",
        label=component.label,
        edge=edges[-1],
        name=figure_name(figures.sheet, figure),
        value=value,
        unit=figures.sheet.unit_of(figure),
    )


def _price(component: Component, row: Row, figures: Figures, figure: str | None, value: Decimal | None) -> Decimal:
    if row.price is not None:
        return row.price
    if figure is None:
        raise Refusal(
            "“%(label)s” is priced on request. It needs a new version of the price sheet or an agreed price.",
            label=component.label,
        )
    raise Refusal(
        "“%(label)s” is priced on request where %(name)s is %(value)s %(unit)s. "
        "It needs a new version of the price sheet or an agreed price.",
        label=component.label,
        name=figure_name(figures.sheet, figure),
        value=value,
        unit=figures.sheet.unit_of(figure),
    )


def _band_steps(
    rows: Sequence[Row | FactorRow], number: int, figures: Figures, figure: str, value: Decimal
) -> tuple[Step, ...]:
    unit, edges = figures.sheet.unit_of(figure), _edges(rows, figures, figure)
    above, up_to = edges[number - 1] if number else None, edges[number]
    if up_to is None:
        return () if above is None else (step("top_band", value=value, above=above, unit=unit),)
    yearly = rows[number].up_to
    scaled = _scaling(figures, figure, yearly) if up_to != yearly else ()
    if above is None:
        return (*scaled, step("first_band", value=value, up_to=up_to, unit=unit))
    return (*scaled, step("band", value=value, above=above, up_to=up_to, unit=unit))


def _scaling(figures: Figures, figure: str, yearly: Decimal | None) -> tuple[Step, ...]:
    share = figures.scale_of(figure)
    if not yearly or share is None:
        return ()
    scaled, unit = figures.limit(figure, yearly), figures.sheet.unit_of(figure)
    return (step("scaled_limit", yearly=yearly, per_mille=share * 1000, scaled=scaled, unit=unit),)
