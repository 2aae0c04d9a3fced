"""The arithmetic of bills, instalments and the customer account. No Django, clock or I/O."""
