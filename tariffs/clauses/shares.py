"""How much of a price's move is owed to which index (AVBFernwärmeV § 24(4))."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.money import Exact
from tariffs.pricing.clause import Clause
from tariffs.pricing.clause_arithmetic import unrounded_price


@dataclass(frozen=True)
class Move:
    """A price without rounding, as the symbols go from `before` to `after`. Both are by `symbol_key`."""

    clause: Clause
    start: Decimal
    before: Mapping[str, Exact]
    after: Mapping[str, Exact]

    @property
    def origin(self) -> Fraction:
        return self._with_new(())

    @property
    def total(self) -> Fraction:
        return self._with_new(self.after.keys()) - self.origin

    def owed_to(self, keys: Collection[str]) -> Fraction:
        """The mean of their effect when they move first and when they move last.

        In a weighted sum both are w × ΔI/I₀. Under a cap or in a product of indices they differ.
        """
        first = self._with_new(keys) - self.origin
        last = self._with_new(self.after.keys()) - self._with_new(self.after.keys() - set(keys))
        return (first + last) / 2

    def _with_new(self, keys: Collection[str]) -> Fraction:
        return unrounded_price(self.clause, {**self.before, **{key: self.after[key] for key in keys}}, self.start)
