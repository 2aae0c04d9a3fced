"""Priced lines, and their totals."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from core.derivation import Step, step
from core.money import ZERO, Exact, cents_of, shortest
from core.periods import Period
from core.values import Value, replace
from core.vat import VatClass, VatSum, apply_vat, net_of
from tariffs.pricing.figures import Figures
from tariffs.pricing.portions import ONE, Portion, portions_of
from tariffs.pricing.shares import TimeShare
from tariffs.pricing.sheet import Component, Per, Unit

EUROS = "€"
SETTLED = "settled"


class Line(Value, frozen=True, kw_only=True):
    """`quantity` × `price` × `share`, rounded to the cent, is `amount`."""

    component: str
    label: str
    tier: int | None = None
    is_shortfall: bool = False
    is_discount: bool = False
    period: Period | None = None
    quantity: Decimal
    quantity_unit: str
    """Empty for a flat price."""
    price: Decimal
    unit: Unit
    per: Per | None = None
    share: str = ""
    """Months or years, as an exact sum such as `18/28 + 7`."""
    amount: Decimal
    is_gross: bool = False
    net: Decimal
    vat_class: VatClass
    vat_percent: Decimal
    steps: tuple[Step, ...] = ()

    @property
    def is_settlement(self) -> bool:
        """Whether it sets a billing year's earlier bills off against the year priced at once."""
        return any(one.rule == SETTLED for one in self.steps)


class Priced(Value, frozen=True):
    lines: tuple[Line, ...]
    vat_sums: tuple[VatSum, ...]

    @property
    def net(self) -> Decimal:
        return sum([part.net for part in self.vat_sums], ZERO)

    @property
    def vat(self) -> Decimal:
        return sum([part.vat for part in self.vat_sums], ZERO)

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


def total(lines: Sequence[Line]) -> Priced:
    nets, sums = apply_vat(lines)
    if nets != [line.net for line in lines]:
        lines = [replace(line, net=net) for line, net in zip(lines, nets, strict=True)]
    return Priced(tuple(lines), sums)


def make_line(
    component: Component,
    portion: Portion,
    *,
    quantity_unit: str,
    vat_percent: Decimal,
    period: Period | None = None,
    share: TimeShare | None = None,
) -> Line:
    is_flat_amount = portion.is_flat and not component.of
    unit = Unit.EUR if is_flat_amount else component.unit
    price: Exact = portion.price
    shown, steps = portion.price, portion.steps
    included = component.includes_vat_percent
    is_gross = included is not None and included == vat_percent
    # A percentage of other lines needs no conversion: those lines have had theirs.
    if included is not None and not is_gross and not component.of:
        price = net_of(portion.price, included)
        shown = shortest(price)
        steps += (step("net_of_gross", gross=portion.price, agreed_at=included, net=shown),)
    amount, exact = cents_of(portion.quantity, price, unit.scale, share.value if share else None)
    if share:
        steps += share.steps
    if exact is not None:
        steps += (Step("rounded", {"exact": exact, "amount": amount}),)
    return Line(
        component=component.key,
        label=component.label,
        tier=portion.tier,
        is_shortfall=portion.is_shortfall,
        period=period,
        quantity=portion.quantity,
        quantity_unit="" if is_flat_amount else quantity_unit,
        price=shown,
        unit=unit,
        per=(component.per or Per.YEAR) if share else None,
        share=share.working if share else "",
        amount=amount,
        is_gross=is_gross,
        net=amount,
        vat_class=component.vat,
        vat_percent=vat_percent,
        steps=steps,
    )


def fixed_lines(
    component: Component,
    figures: Figures,
    *,
    earlier: Iterable[Line],
    vat_percent: Decimal,
    period: Period | None = None,
    share: TimeShare | None = None,
) -> list[Line]:
    """The lines of a component that is not charged on a metered quantity."""
    portions, quantity_unit = portions_of(component, figures), figures.sheet.unit_of(component.charged_on)
    if component.of:
        base = sum((line.amount for line in earlier if line.component in component.of), ZERO)
        portions, quantity_unit = [replace(one, quantity=base) for one in portions if base], EUROS
    elif component.minimum_amount:
        portions = _at_least(component, portions, component.minimum_amount)
    return [
        make_line(component, one, quantity_unit=quantity_unit, vat_percent=vat_percent, period=period, share=share)
        for one in portions
    ]


def _at_least(component: Component, portions: list[Portion], minimum: Decimal) -> list[Portion]:
    amount = sum((one.quantity * one.price / (1 if one.is_flat else component.unit.divisor) for one in portions), ZERO)
    if not portions or amount >= minimum:
        return portions
    why = step("minimum_amount", amount=amount, minimum=minimum)
    return [Portion(quantity=ONE, price=minimum, is_flat=True, steps=(why,))]
