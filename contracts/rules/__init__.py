"""What the law and the price sheets say about one contract. No Django, clock or I/O."""
