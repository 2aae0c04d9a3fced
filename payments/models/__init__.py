from payments.models.dunning import DunningLevel, DunningSettings, Pause, RemindedDebt, Reminder
from payments.models.interruptions import Interruption, InterruptionStep
from payments.models.sepa import Batch, CollectionChoice, Debit, PaymentFile, Refund
from payments.models.statements import Assignment, BankTransaction, Posting, StatementFile, WaitingTransaction

__all__ = [
    "Assignment",
    "BankTransaction",
    "Batch",
    "CollectionChoice",
    "Debit",
    "DunningLevel",
    "DunningSettings",
    "Interruption",
    "InterruptionStep",
    "Pause",
    "PaymentFile",
    "Posting",
    "Refund",
    "RemindedDebt",
    "Reminder",
    "StatementFile",
    "WaitingTransaction",
]
