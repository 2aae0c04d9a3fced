from portal.models.codes import AccessCode
from portal.models.movein import MoveInImport, OldBill
from portal.models.requests import CustomerRequest, SelfServiceSettings

__all__ = ["AccessCode", "CustomerRequest", "MoveInImport", "OldBill", "SelfServiceSettings"]
