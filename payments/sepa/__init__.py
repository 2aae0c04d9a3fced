"""SEPA's rules and file formats. No Django, no clock."""
