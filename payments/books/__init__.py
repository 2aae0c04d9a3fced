"""The journal and DATEV's files. No Django, no clock."""
