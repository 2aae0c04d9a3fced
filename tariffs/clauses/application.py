"""One clause, applied to its prices on one day."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.derivation import step
from core.messages import Refusal, from_json, to_json
from core.money import Exact, shortest
from core.values import replace
from tariffs.clauses.binding import unbound
from tariffs.clauses.readings import Incomplete, earlier_value, read_indices
from tariffs.clauses.results import Cause, ClauseResult, Contribution, IndexResult, Outcome, PriceResult
from tariffs.clauses.shares import Move
from tariffs.formulas import symbol_key
from tariffs.indices import Series
from tariffs.pricing.clause import Clause, Method, Role
from tariffs.pricing.clause_arithmetic import clause_price, unrounded_price
from tariffs.pricing.sheet import Row

Priced = Sequence[tuple[PriceResult, Row]]
"""Each price as it stands, with its row of the sheet."""


def apply_clause(
    clause: Clause, blank: ClauseResult, prices: Priced, *, on: date, series: Mapping[str, Series]
) -> tuple[ClauseResult, list[PriceResult]]:
    """What keeps one clause from being computed is part of its result, so that the others can go ahead."""
    try:
        for cause in unbound(clause):
            raise Refusal("%(name)s", name=cause)
        return _applied(clause, blank, prices, read_indices(clause, on=on, series=series), series)
    except Incomplete as incomplete:
        result = replace(blank, outcome=Outcome.WAITING, awaited=incomplete.awaited)
    except Refusal as refusal:
        result = replace(blank, outcome=Outcome.WAITING, obstacle=from_json(to_json(refusal.message)))
    return result, [replace(price, cause=Cause.AWAITED) for price, _ in prices]


def _applied(
    clause: Clause, blank: ClauseResult, prices: Priced, indices: list[IndexResult], series: Mapping[str, Series]
) -> tuple[ClauseResult, list[PriceResult]]:
    indices, since_base = _with_previous(clause, indices, prices, series)
    after: dict[str, Exact] = {symbol_key(index.symbol): index.current.value for index in indices}
    after |= {symbol_key(index.base_symbol): index.reference.value for index in indices if index.reference}
    earlier = {symbol_key(index.symbol): index.previous for index in indices if index.previous is not None}
    before = after | earlier if len(earlier) == len(indices) else None

    results, moves = [], []
    for price, row in prices:
        start, why = _start(clause, price, row)
        computed = clause_price(clause, after, start)
        opening = (step(why, symbol=clause.price_symbol, price=start),) if clause.price_symbol else ()
        result = replace(
            price,
            cause=Cause.CLAUSE,
            entitled=computed.price,
            highest=computed.price,
            new=computed.price,
            steps=(*opening, *computed.steps),
        )
        origin = Fraction(start if clause.method is Method.CHAINED else price.old_entitled)
        # Old values that the formula cannot take, such as a divisor of zero, only leave the shares undefined.
        with suppress(Refusal):
            if before is not None:
                move = Move(clause, start, before, after)
                result = _with_shares(result, indices, move)
                if clause.method is Method.FIXED_BASE and not since_base:
                    origin = move.origin
                if move.origin and all(index.contribution is None for index in indices):
                    indices = [_with_contribution(index, move) for index in indices]
        results.append(result)
        moves.append(_percent(origin, unrounded_price(clause, after, start)))

    largest = None if None in moves else max((move for move in moves if move is not None), key=abs)
    stays = clause.threshold_percent is not None and largest is not None and abs(largest) <= clause.threshold_percent
    first = next((position for position, price in enumerate(results) if price.old), 0)
    leading, first_move = results[first], moves[first]
    outcome = replace(
        blank,
        outcome=Outcome.UNDER_THRESHOLD if stays else Outcome.APPLIED,
        indices=tuple(indices),
        steps=computed.shared_steps,
        move=None if largest is None else shortest(largest),
        first_price=leading.label,
        first_move=None if first_move is None else shortest(first_move),
        may_reset=not stays and _is_above(largest, clause.reset_above_percent),
        fuel_share=leading.fuel_share,
        compared_with_base=since_base,
    )
    return outcome, [price for price, _ in prices] if stays else results


def _is_above(move: Fraction | None, limit: Decimal | None) -> bool:
    return move is not None and limit is not None and abs(move) > limit


def _start(clause: Clause, price: PriceResult, row: Row) -> tuple[Decimal, str]:
    if clause.method is Method.FIXED_BASE:
        return price.old if row.starting_price is None else row.starting_price, "from_base"
    if clause.catch_up and price.old_entitled != price.old:
        return price.old_entitled, "from_entitled"
    return price.old, "from_old"


def _percent(origin: Fraction, reached: Fraction) -> Fraction | None:
    """Undefined for a move away from zero, which passes any threshold."""
    if not origin:
        return None if reached else Fraction(0)
    return (reached / origin - 1) * 100


def _with_previous(
    clause: Clause, indices: Sequence[IndexResult], prices: Priced, series: Mapping[str, Series]
) -> tuple[list[IndexResult], bool]:
    """Fills in the values behind the old prices where the sheet has not recorded them."""
    at_base = all(row.starting_price in (None, price.old_entitled) for price, row in prices)
    completed = []
    for index, symbol in zip(indices, clause.used_symbols, strict=True):
        if index.previous is None and index.reference and at_base:
            index = replace(index, previous=index.reference.value)
        elif index.previous is None:
            earlier = earlier_value(clause, symbol, base_year=index.current.base_year, series=series)
            index = replace(index, previous=earlier.value if earlier else None)
        completed.append(index)
    if any(index.previous is None and index.reference for index in completed):
        return [replace(one, previous=one.reference.value) if one.reference else one for one in completed], True
    return completed, False


def _with_shares(price: PriceResult, indices: Sequence[IndexResult], move: Move) -> PriceResult:
    fuel = [symbol_key(index.symbol) for index in indices if index.role is Role.FUEL]
    return replace(
        price,
        contributions=tuple(
            Contribution(symbol=index.symbol, amount=shortest(move.owed_to([symbol_key(index.symbol)])))
            for index in indices
        ),
        fuel_share=shortest(move.owed_to(fuel) / move.total * 100) if move.total else None,
    )


def _with_contribution(index: IndexResult, move: Move) -> IndexResult:
    return replace(index, contribution=shortest(move.owed_to([symbol_key(index.symbol)]) / move.origin * 100))
