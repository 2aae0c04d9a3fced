"""The states of an order and the cost of its work, without Django."""
