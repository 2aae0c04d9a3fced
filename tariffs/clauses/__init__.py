"""Applying a sheet's price clauses. docs/clauses.md describes the rules."""

from tariffs.formulas import typeset, typeset_for_print

__all__ = ["typeset", "typeset_for_print"]
