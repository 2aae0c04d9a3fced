from core.models.approval import Approvable, State
from core.models.audit import AuditEntry
from core.models.documents import Document
from core.models.legal import BaseRate, Co2Price
from core.models.lookups import Among
from core.models.mail import OutgoingMail
from core.models.tokens import ApiToken
from core.models.users import User
from core.models.utility import Utility
from core.models.vat import VatRate

__all__ = [
    "Among",
    "ApiToken",
    "Approvable",
    "AuditEntry",
    "BaseRate",
    "Co2Price",
    "Document",
    "OutgoingMail",
    "State",
    "User",
    "Utility",
    "VatRate",
]
