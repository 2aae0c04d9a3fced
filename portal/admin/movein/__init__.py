from portal.admin.movein import imports, trial

__all__ = ["imports", "trial"]
