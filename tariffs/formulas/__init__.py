"""Price formulas as sheets print them: parsed by a grammar, evaluated exactly, and typeset."""

from tariffs.formulas.evaluation import Evaluation, Part, evaluate
from tariffs.formulas.parser import MAX_FORMULA_LENGTH, MAX_NESTING, parse_formula
from tariffs.formulas.tree import Formula, symbol_key
from tariffs.formulas.typesetting import typeset, typeset_for_print, with_values

__all__ = [
    "MAX_FORMULA_LENGTH",
    "MAX_NESTING",
    "Evaluation",
    "Formula",
    "Part",
    "evaluate",
    "parse_formula",
    "symbol_key",
    "typeset",
    "typeset_for_print",
    "with_values",
]
