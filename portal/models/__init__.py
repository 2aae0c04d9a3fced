from portal.models.codes import AccessCode
from portal.models.requests import CustomerRequest, SelfServiceSettings

__all__ = ["AccessCode", "CustomerRequest", "SelfServiceSettings"]
