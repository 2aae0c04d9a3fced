from contracts.models.agreements import AgreedPrice
from contracts.models.contracts import Contract, ContractTerms, Rhythm, SupplyPoint
from contracts.models.customers import Customer, CustomerAccess
from contracts.models.meters import Meter, Reading

__all__ = [
    "AgreedPrice",
    "Contract",
    "ContractTerms",
    "Customer",
    "CustomerAccess",
    "Meter",
    "Reading",
    "Rhythm",
    "SupplyPoint",
]
