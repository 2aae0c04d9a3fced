"""What other prices would do to each contract's yearly cost, and to the utility's revenue."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from heapq import nlargest

from core.messages import Message, Refusal
from core.money import ZERO, round_half_up
from core.values import Value, replace
from tariffs.pricing.forecast import without_dates
from tariffs.pricing.heat import price_supply
from tariffs.pricing.sheet import KWH, Sheet
from tariffs.pricing.supply import Consumption, Supply

HARDEST = 5
MOST_PRICED_SINGLY = 10_000
"""Above this, similar contracts are priced together, so that the page stays quick."""

_TWO_DIGITS_UP = Context(prec=2, rounding=ROUND_CEILING)


class Shift(Value, frozen=True):
    before: Decimal
    after: Decimal

    @property
    def difference(self) -> Decimal:
        return self.after - self.before

    @property
    def percent(self) -> Decimal | None:
        return round_half_up(Fraction(self.difference) * 100 / abs(Fraction(self.before)), 1) if self.before else None


class Cost(Value, frozen=True, kw_only=True):
    """One year of each of these contracts."""

    contract_ids: Sequence[int]
    kwh: Decimal
    net: Shift
    gross: Shift
    waived: Decimal


@dataclass(frozen=True, kw_only=True)
class Impact:
    count: int
    revenue: Shift
    """Net."""
    waived: Decimal
    """Net revenue that the full prices would bring on top."""
    hardest_in_euros: list[Cost]
    hardest_in_percent: list[Cost]
    unpriced: Mapping[int, Message]
    """By contract, why it is left out."""
    is_pooled: bool


def impact_of(years: Mapping[int, Supply], *, before: Sheet, after: Sheet, full: Sheet) -> Impact:
    """`years` holds a year of supply for each contract. `full` is `after` with nothing waived."""
    sheets = [without_dates(one) for one in ((before, after) if full == after else (before, after, full))]
    unpriced: dict[int, Message] = {}

    def costs_of(pools: Iterable[Sequence[int]]) -> Iterator[Cost]:
        for pool in pools:
            try:
                yield _cost(pool, _mean([years[key] for key in pool]), sheets)
            except Refusal as refusal:
                if len(pool) == 1:
                    unpriced[pool[0]] = refusal.message
                else:
                    yield from costs_of([key] for key in pool)

    def hardest(rise: Callable[[Cost], Decimal]) -> list[Cost]:
        leading = nlargest(HARDEST * 4, (one for one in costs if rise(one) > 0), key=rise)
        singles = list(costs_of([key] for one in leading for key in one.contract_ids[:50]))
        return nlargest(HARDEST, singles, key=rise)

    is_pooled = len(years) > MOST_PRICED_SINGLY
    costs = list(costs_of(_pools(years) if is_pooled else ([key] for key in years)))

    def in_all(amount: Callable[[Cost], Decimal]) -> Decimal:
        return sum((amount(one) * len(one.contract_ids) for one in costs), ZERO)

    return Impact(
        count=sum(len(one.contract_ids) for one in costs),
        revenue=Shift(in_all(lambda one: one.net.before), in_all(lambda one: one.net.after)),
        waived=in_all(lambda one: one.waived),
        hardest_in_euros=hardest(lambda one: one.gross.difference),
        hardest_in_percent=hardest(lambda one: one.gross.difference / one.gross.before if one.gross.before else ZERO),
        unpriced=unpriced,
        is_pooled=is_pooled,
    )


def _cost(contract_ids: Sequence[int], supply: Supply, sheets: Sequence[Sheet]) -> Cost:
    old, new, *in_full = (price_supply(supply, {supply.terms[0].tariff: [sheet]}) for sheet in sheets)
    return Cost(
        contract_ids=contract_ids,
        kwh=supply.consumption[KWH].total,
        net=Shift(old.net, new.net),
        gross=Shift(old.gross, new.gross),
        waived=in_full[0].net - new.net if in_full else ZERO,
    )


def _pools(years: Mapping[int, Supply]) -> Iterable[Sequence[int]]:
    """Contracts on the same terms whose use rounds up to the same two digits.

    No tier or band with a round edge runs through such a pool, so its cost is linear in its use, and its mean use
    gives its mean cost. A contract with an agreed price stays alone.
    """
    pools = defaultdict(list)
    for key, supply in years.items():
        terms = supply.terms[0]
        use = frozenset((figure, _TWO_DIGITS_UP.plus(used.total)) for figure, used in supply.consumption.items())
        pools[terms.capacity_kw, frozenset(terms.options.items()), use, key if supply.agreements else 0].append(key)
    return pools.values()


def _mean(supplies: Sequence[Supply]) -> Supply:
    first, *others = supplies
    if not others:
        return first
    totals = {figure: sum(Fraction(one.consumption[figure].total) for one in supplies) for figure in first.consumption}
    means = {figure: Consumption(round_half_up(Fraction(total, len(supplies)), 3)) for figure, total in totals.items()}
    return replace(first, consumption=means)
