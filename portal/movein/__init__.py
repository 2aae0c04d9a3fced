"""Taking a utility over from its earlier books."""
