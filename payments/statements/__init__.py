"""Bank statements: reading them, telling what is already known, and finding whose money it is."""
