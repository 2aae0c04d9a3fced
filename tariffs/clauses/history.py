"""How a tariff's energy price and the indices of its clause have moved, each from 100."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from tariffs.pricing.agreements import leading_price
from tariffs.pricing.clause import Clause, Method
from tariffs.pricing.sheet import KWH, Sheet


@dataclass(frozen=True)
class Course:
    days: list[date]
    label: str
    price: list[Fraction]
    indices: dict[str, list[Fraction]]
    """By label."""


def course_of(sheets: Sequence[Sheet]) -> Course | None:
    """Of the first energy price under a clause, for as long as the versions have had it in its present unit."""
    latest = next((one for one in sheets[-1].heat_components if one.charged_on == KWH and one.clause), None)
    stages: list[tuple[date, Fraction, Clause]] = []
    for sheet in sheets:
        own = latest and sheet.component(latest.key)
        price, clause = own and leading_price(own), own and sheet.clause(own.clause)
        if latest and own and price and clause and own.basis == latest.basis:
            stages.append((sheet.valid_from, Fraction(price), clause))
        else:
            stages = []
    if latest is None or len(stages) < 2:
        return None
    clauses = [clause for _, _, clause in stages]
    return Course(
        days=[day for day, _, _ in stages],
        label=latest.label,
        price=[100 * price / stages[0][1] for _, price, _ in stages],
        indices={
            symbol.label or symbol.name: _levels(clauses, symbol.name)
            for symbol in clauses[-1].symbols
            if symbol.base_symbol and symbol.series
        },
    )


def _levels(clauses: Sequence[Clause], symbol: str) -> list[Fraction]:
    """From each application's ratio of value to reference, which a change of base year leaves as it is."""
    levels, level, applied = [], Fraction(1), None
    for clause in clauses:
        used = clause.last_value(symbol)
        if used and used.reference and used.value and clause.last_applied != applied:
            ratio = Fraction(used.value) / Fraction(used.reference)
            level = level * ratio if clause.method is Method.CHAINED else ratio
        levels.append(level)
        applied = clause.last_applied
    return [100 * level / levels[0] for level in levels]
