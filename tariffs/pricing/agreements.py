"""Prices agreed with one customer, which take the place of the sheet's."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from core.derivation import Step, step
from core.messages import Refusal
from core.money import round_half_up
from core.values import replace
from tariffs.pricing.own_base import own_base_price
from tariffs.pricing.sheet import Component, Sheet


class AgreementKind(StrEnum):
    FIXED = "fixed"
    INDEXED = "indexed"
    OWN_BASE = "own_base"
    DISCOUNT = "discount"


@dataclass(frozen=True, kw_only=True)
class Agreement:
    kind: AgreementKind
    start: date
    end: date | None = None
    component: str
    """Empty for a discount on every heat price."""
    value: Decimal
    """The price or base price in the component's unit, or the discount in per cent."""
    basis: str = ""
    """The component's basis when the price was agreed."""
    reference_price: Decimal | None = None
    """The sheet's price at the start. An indexed price moves in proportion to it."""
    base_values: dict[str, Decimal] = field(default_factory=dict, hash=False)
    """The contract's own base index values, by symbol."""
    base_years: dict[str, int] = field(default_factory=dict, hash=False)
    """The base years that they are on, where known: `own_base.base_years` when they were agreed."""
    signed_on: date | None = None
    """If it is before `start`, a price change between the two already moves the base price."""

    def holds_on(self, day: date) -> bool:
        return self.start <= day <= (self.end or day)


def leading_price(component: Component) -> Decimal | None:
    """The price whose movement an indexed agreement follows. A clause moves all rows of a table alike."""
    return next((row.price for row in component.rows if row.price), None)


def agreed_component(sheet: Sheet, component: Component, agreement: Agreement) -> tuple[Component, tuple[Step, ...]]:
    """The component at the agreed price. Its minimum, included amount and conditions stay."""
    if agreement.basis != component.basis:
        raise Refusal(
            "The price for “%(label)s” was agreed in another unit than the price sheet from %(day)s uses. "
            "It needs a new agreement.",
            label=component.label,
            day=sheet.valid_from,
        )
    plain = replace(component, factor_by=None, factors=())
    if agreement.kind is AgreementKind.FIXED:
        return plain.with_single_price(agreement.value), (step("agreed_fixed", start=agreement.start),)
    if agreement.kind is AgreementKind.OWN_BASE:
        price, steps = own_base_price(
            sheet,
            component,
            base_price=agreement.value,
            base_values=agreement.base_values,
            agreed_years=agreement.base_years,
            signed_on=agreement.signed_on or agreement.start,
        )
        waits = component.awaited_from and component.awaited_from > (agreement.signed_on or agreement.start)
        return replace(plain.with_single_price(price), awaited_from=component.awaited_from if waits else None), steps
    now, then = leading_price(component), agreement.reference_price
    if not now or not then:
        raise Refusal("The agreed price for “%(label)s” has no price on the sheet to follow.", label=component.label)
    places = max(2, -int(agreement.value.as_tuple().exponent))
    price = round_half_up(Fraction(agreement.value) * Fraction(now) / Fraction(then), places)
    why = step("agreed_indexed", start=agreement.start, agreed=agreement.value, now=now, then=then, price=price)
    return replace(plain.with_single_price(price), awaited_from=component.awaited_from), (why,)
