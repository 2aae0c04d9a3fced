"""Why a bill differs from last year's: use, price, fixed charges and VAT, which add up to the cent."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.calculation.statement import Statement
from core.money import ZERO, cents
from core.periods import Period
from tariffs.pricing.lines import Line
from tariffs.pricing.sheet import Sheet, Unit


@dataclass(frozen=True, kw_only=True)
class Side:
    """One of the two bills."""

    period: Period
    statement: Statement
    registers: Mapping[str, str]
    """By component, the metered quantity that it is charged on."""

    def used(self, register: str) -> Decimal:
        return sum((use.quantity for use in self.statement.meters if use.register == register), Decimal(0))

    def goes_by_use(self, line: Line) -> bool:
        """A shortfall against the minimum take is paid for heat that was not used."""
        return line.component in self.registers and not line.is_shortfall


@dataclass(frozen=True, kw_only=True)
class Item:
    """The lines of one component in both bills."""

    before: tuple[Line, ...]
    now: tuple[Line, ...]
    by_use: Decimal = ZERO
    """Of its difference."""

    @property
    def line(self) -> Line:
        return (self.now or self.before)[-1]

    @property
    def net_before(self) -> Decimal:
        return _net(self.before)

    @property
    def net_now(self) -> Decimal:
        return _net(self.now)

    @property
    def rest(self) -> Decimal:
        return self.net_now - self.net_before - self.by_use


@dataclass(frozen=True, kw_only=True)
class Causes:
    metered: tuple[Item, ...]
    unmetered: tuple[Item, ...]
    vat: Decimal

    @property
    def use(self) -> Decimal:
        return sum((item.by_use for item in self.metered), ZERO)

    @property
    def price(self) -> Decimal:
        return sum((item.rest for item in self.metered), ZERO)

    @property
    def fixed(self) -> Decimal:
        return sum((item.rest for item in self.unmetered), ZERO)

    @property
    def total(self) -> Decimal:
        return self.use + self.price + self.fixed + self.vat


def registers_of(sheets: Iterable[Sheet]) -> dict[str, str]:
    """A percentage goes by use if all that it is taken of does."""
    registers: dict[str, str] = {}
    for sheet in sheets:
        for component in sheet.heat_components:
            if component.of and all(key in registers for key in component.of):
                registers[component.key] = registers[component.of[0]]
            elif not component.of and sheet.is_metered(component.charged_on):
                registers[component.key] = str(component.charged_on)
    return registers


def causes_of(before: Side, now: Side) -> Causes:
    """The change in use is valued at last year's prices. What is left of the metered lines is due to their prices."""
    priced, percentages = [], []
    for old, new in _paired(before, now, goes_by_use=True):
        if (new or old)[0].unit is Unit.PERCENT:
            percentages.append((old, new))
        else:
            priced.append(Item(before=old, now=new, by_use=_by_use(old, new, before, now)))
    return Causes(
        metered=(*priced, *(_percentage(old, new, priced) for old, new in percentages)),
        unmetered=tuple(Item(before=old, now=new) for old, new in _paired(before, now, goes_by_use=False)),
        vat=now.statement.vat - before.statement.vat,
    )


def _paired(before: Side, now: Side, *, goes_by_use: bool) -> Iterator[tuple[tuple[Line, ...], tuple[Line, ...]]]:
    groups: dict[object, tuple[list[Line], list[Line]]] = defaultdict(lambda: ([], []))
    for position, side in ((1, now), (0, before)):
        for line in side.statement.lines:
            if side.goes_by_use(line) == goes_by_use:
                # Typed lines share a component, and only their labels tell them apart.
                name = line.component if goes_by_use else line.label
                groups[name, line.is_shortfall, line.is_discount][position].append(line)
    return ((tuple(old), tuple(new)) for old, new in groups.values())


def _by_use(old: Sequence[Line], new: Sequence[Line], before: Side, now: Side) -> Decimal:
    register = before.registers[old[0].component] if old else now.registers[new[0].component]
    if not before.used(register):
        return _net(new) - _net(old)
    if not (_spans(old, before.period) and _spans(new, now.period)):
        # The price came or went, so its quantities say nothing about the use.
        return cents(Fraction(_net(old)) * (Fraction(now.used(register)) / Fraction(before.used(register)) - 1))
    tiers = {line.tier for line in (*old, *new)}
    return sum(
        (_in_tier(*([line for line in side if line.tier == tier] for side in (old, new))) for tier in tiers), ZERO
    )


def _in_tier(old: Sequence[Line], new: Sequence[Line]) -> Decimal:
    """Last year's bill has no price for a tier that it did not reach, so such a tier is all use."""
    old_quantity, new_quantity = (Fraction(sum(line.quantity for line in side)) for side in (old, new))
    if not old_quantity or len(_prices((*old, *new))) == 1:
        return _net(new) - _net(old)
    return cents(Fraction(_net(old)) * (new_quantity / old_quantity - 1))


def _percentage(old: tuple[Line, ...], new: tuple[Line, ...], priced: Sequence[Item]) -> Item:
    """It moves with the use as the amounts do that it is taken of."""
    own = [item for item in priced if item.line.component == (new or old)[0].component] or priced
    base = sum(item.net_before for item in own)
    if old and new and len(_prices((*old, *new))) == 1 and not any(item.rest for item in own):
        return Item(before=old, now=new, by_use=_net(new) - _net(old))
    moved = Fraction(sum(item.by_use for item in own)) / Fraction(base) if base else 0
    return Item(before=old, now=new, by_use=cents(Fraction(_net(old)) * moved))


def _spans(lines: Sequence[Line], period: Period) -> bool:
    return not period.without(line.period or period for line in lines)


def _prices(lines: Iterable[Line]) -> set[object]:
    return {(line.price, line.unit, line.is_gross) for line in lines}


def _net(lines: Iterable[Line]) -> Decimal:
    return sum((line.net for line in lines), ZERO)
