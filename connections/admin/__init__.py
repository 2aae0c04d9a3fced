from connections.admin import costings, orders, settings

__all__ = ["costings", "orders", "settings"]
