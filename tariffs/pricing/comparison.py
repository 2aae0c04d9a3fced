"""The prices that differ between two sheets, as customers are shown them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.messages import Message
from core.money import round_half_up
from core.periods import DAY
from core.vat import VatTable
from tariffs.pricing.presentation import PriceRow, price_groups
from tariffs.pricing.sheet import Component, Sheet


@dataclass(frozen=True)
class Move:
    component: Component
    condition: Message | None
    old: PriceRow | None
    """None for a price that is new, as `new` is for one that has ended."""
    new: PriceRow | None

    @property
    def unit(self) -> Message | None:
        return next((row.unit for row in (self.new, self.old) if row), None)

    @property
    def percent(self) -> Decimal | None:
        if self.old and self.new and self.old.net and self.new.net is not None:
            return round_half_up((self.new.net - self.old.net) * 100 / abs(self.old.net), 1)
        return None


def moves(old: Sheet, new: Sheet, *, vat: VatTable, day: date) -> list[Move]:
    """Both sides bear the VAT of `day`, so that only the change of prices shows."""
    before = dict(_rows(old, vat=vat, day=day, running=new.valid_from - DAY))
    after = dict(_rows(new, vat=vat, day=day, running=new.valid_from))
    found = []
    for key, (component, row) in (after | {key: one for key, one in before.items() if key not in after}).items():
        was, now = (side[key][1] if key in side else None for side in (before, after))
        if not (was and now) or (was.net, was.gross) != (now.net, now.gross):
            found.append(Move(component, row.condition, was, now))
    return found


def _rows(
    sheet: Sheet, *, vat: VatTable, day: date, running: date
) -> Iterator[tuple[tuple[str, ...], tuple[Component, PriceRow]]]:
    for group in price_groups(sheet, vat=vat, day=day):
        for price in group.prices:
            if (price.component.valid_to or running) >= running:
                for row in price.rows:
                    yield (price.component.key, str(row.condition), str(row.unit)), (price.component, row)
