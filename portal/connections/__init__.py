"""The connection calculator, the enquiry, and the pages of an applicant's own order."""
