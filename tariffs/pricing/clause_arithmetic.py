"""One price by a clause's formula, rounded where the sheet says so and nowhere else."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.derivation import Step, step
from core.messages import Refusal
from core.money import Exact, cut, round_half_up
from core.schema import MAX_MAGNITUDE
from tariffs.formulas import Evaluation, Part, evaluate, parse_formula, symbol_key, with_values
from tariffs.formulas.tree import Node, names_in
from tariffs.formulas.typesetting import as_text
from tariffs.pricing.clause import Clause, Rounding, RoundingMode, RoundingStep

_USUAL_PRICE_ROUNDING = (Rounding(step=RoundingStep.PRICE, places=2),)


@dataclass(frozen=True, kw_only=True)
class ClausePrice:
    price: Decimal
    before_rounding: Fraction
    shared_steps: tuple[Step, ...]
    """The parts that do not depend on the price, and so are the same for every price of the clause."""
    steps: tuple[Step, ...]


def rounded(clause: Clause, at: str, value: Exact) -> tuple[Decimal | Fraction, tuple[Step, ...]]:
    """The value after each of the clause's roundings for that step, with those that changed it."""
    rules = tuple(rule for rule in clause.rounding if rule.step == at)
    result, steps = Fraction(value) if isinstance(value, int) else value, []
    for rule in rules or (_USUAL_PRICE_ROUNDING if at == RoundingStep.PRICE else ()):
        is_cut = rule.mode is RoundingMode.CUT
        before, result = result, (cut if is_cut else round_half_up)(result, rule.places)
        if result == before and at != RoundingStep.PRICE:
            result = before
        elif result != before:
            steps.append(step("cut" if is_cut else "half_up", value=before, places=rule.places, result=result))
    return result, tuple(steps)


def unrounded_price(clause: Clause, values: Mapping[str, Exact], start: Decimal) -> Fraction:
    return evaluate(parse_formula(clause.formula).body, {**values, symbol_key(clause.price_symbol): start})


def clause_price(clause: Clause, values: Mapping[str, Exact], start: Decimal) -> ClausePrice:
    """`values` are by `symbol_key`, and `start` stands for the price symbol."""
    price_key = symbol_key(clause.price_symbol)
    shared: list[Step] = []
    own: list[Step] = []
    settled: dict[Node, Exact] = {}

    def settle(part: Part, node: Node, value: Fraction) -> Fraction:
        result, roundings = rounded(clause, part, value)
        shown = step("factor" if part is Part.FACTOR else "part", formula=as_text(node, language="en"), value=value)
        settled[node] = result
        (own if price_key in names_in(node) else shared).extend((shown, *roundings))
        return Fraction(result)

    values = {**values, price_key: start}
    body = parse_formula(clause.formula).body
    exact = Evaluation(values, price_key, settle).of(body)
    if abs(exact) >= MAX_MAGNITUDE:
        raise Refusal("The formula gives a price that is too large.")
    price, roundings = rounded(clause, RoundingStep.PRICE, exact)
    assert isinstance(price, Decimal)
    whole = step("part", formula=with_values(body, values, settled, language="en"), value=exact)
    return ClausePrice(price=price, before_rounding=exact, shared_steps=tuple(shared), steps=(*own, whole, *roundings))
