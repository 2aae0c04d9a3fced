"""A bill as an e-invoice. The keys BT-n and BG-n are the business terms and groups of EN 16931."""
