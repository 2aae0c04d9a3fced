"""Reading and checking a utility's own spreadsheet, without a database."""
