from contracts.admin import customers, meters

__all__ = ["customers", "meters"]
