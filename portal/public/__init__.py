"""The pages that need no sign-in: prices, clauses, index values and the cost calculator."""
