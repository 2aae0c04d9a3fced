"""One form for each part of a price sheet."""
