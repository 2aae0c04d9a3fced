from tests.support.portal import scene

__all__ = ["scene"]
