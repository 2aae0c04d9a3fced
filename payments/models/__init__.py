from payments.models.dunning import DunningLevel, DunningSettings, Pause, RemindedDebt, Reminder
from payments.models.interruptions import Interruption, InterruptionStep
from payments.models.sepa import Batch, CollectionChoice, Debit, PaymentFile, Refund

__all__ = [
    "Batch",
    "CollectionChoice",
    "Debit",
    "DunningLevel",
    "DunningSettings",
    "Interruption",
    "InterruptionStep",
    "Pause",
    "PaymentFile",
    "Refund",
    "RemindedDebt",
    "Reminder",
]
