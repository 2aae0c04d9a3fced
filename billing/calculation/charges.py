"""The lines of fees, free-text invoices and goodwill credits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.messages import Message, Refusal
from core.money import cents
from core.schema import MAX_MAGNITUDE
from core.vat import VatClass, VatTable
from tariffs.pricing.lines import Line
from tariffs.pricing.sheet import Component, Kind, Option, Sheet, Unit


@dataclass(frozen=True)
class Fee:
    """The components that are charged together: those of one purpose or a single one, with their surcharges."""

    key: str
    label: str
    components: tuple[Component, ...]
    options: tuple[Option, ...]
    """All that its price depends on, besides the capacity."""


def fees_of(sheet: Sheet) -> list[Fee]:
    listed = [one for one in sheet.components if one.kind is Kind.FEE]
    groups: dict[str, list[Component]] = {}
    for component in listed:
        if component.purpose or not component.of:
            groups.setdefault(component.purpose or f"component:{component.key}", []).append(component)
    return [_fee(sheet, str(key), own, listed) for key, own in groups.items()]


def _fee(sheet: Sheet, key: str, own: Sequence[Component], listed: Sequence[Component]) -> Fee:
    keys = {one.key for one in own}
    for component in reversed(listed):
        if component.key in keys:
            keys.update(component.of)
    for component in listed:
        if not component.purpose and keys.intersection(component.of):
            keys.add(component.key)
    components = tuple(one for one in listed if one.key in keys)
    figures = {name for one in components for name in one.figures}
    figures |= {option.at_most for option in sheet.options if option.key in figures and option.at_most}
    label = " / ".join(dict.fromkeys(one.label for one in own))
    return Fee(key, label, components, tuple(option for option in sheet.options if option.key in figures))


@dataclass(frozen=True, kw_only=True)
class TypedLine:
    label: str
    quantity: Decimal = Decimal(1)
    unit: str = ""
    price: Decimal
    vat_class: VatClass
    is_gross: bool = False


def free_lines(typed: Sequence[TypedLine], *, day: date, vat: VatTable) -> list[Line]:
    """None is below zero, since whatever lowers a price is a goodwill credit."""
    for number, one in enumerate(typed, start=1):
        if cause := _fault(one):
            raise Refusal("Line %(number)s: %(cause)s", number=number, cause=cause)
    return [_line(one, "free_text", day=day, vat=vat) for one in typed]


def credit_line(label: str, gross: Decimal, vat_class: VatClass, *, day: date, vat: VatTable) -> Line:
    """The quantity carries the sign, as an e-invoice has no negative prices (EN 16931, BR-27)."""
    typed = TypedLine(label=label, quantity=Decimal(-1), price=gross, vat_class=vat_class, is_gross=True)
    return _line(typed, "goodwill", day=day, vat=vat)


def _fault(line: TypedLine) -> Message | None:
    if not line.label.strip():
        return Message("Say what is being charged.")
    if line.quantity <= 0 or line.price < 0:
        return Message("The quantity must be above zero and the price not below. To credit something, use goodwill.")
    return Message("This number is too large.") if line.quantity * line.price >= MAX_MAGNITUDE else None


def _line(typed: TypedLine, component: str, *, day: date, vat: VatTable) -> Line:
    amount = cents(typed.quantity * typed.price)
    return Line(
        component=component,
        label=typed.label.strip(),
        quantity=typed.quantity,
        quantity_unit=typed.unit.strip(),
        price=cents(typed.price) if cents(typed.price) == typed.price else typed.price,
        unit=Unit.EUR,
        amount=amount,
        is_gross=typed.is_gross,
        net=amount,
        vat_class=typed.vat_class,
        vat_percent=vat.percent(typed.vat_class, day),
    )
