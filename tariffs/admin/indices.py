"""Index series and their values."""
