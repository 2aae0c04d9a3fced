from tariffs.admin.sheets import networks, versions

__all__ = ["networks", "versions"]
