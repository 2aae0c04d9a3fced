"""When to remind, what pauses it, and the way to an interruption of supply."""
