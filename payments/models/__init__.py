from payments.models.books import (
    DatevSettings,
    DebtorAccount,
    Export,
    ExportFile,
    JournalLine,
    LedgerAccount,
    PostedAllocation,
    PostedEntry,
    Report,
)
from payments.models.dunning import DunningLevel, DunningSettings, Pause, RemindedDebt, Reminder
from payments.models.interruptions import Interruption, InterruptionStep
from payments.models.sepa import Batch, CollectionChoice, Debit, PaymentFile, Refund
from payments.models.statements import Assignment, BankTransaction, Posting, StatementFile, WaitingTransaction

__all__ = [
    "Assignment",
    "BankTransaction",
    "Batch",
    "CollectionChoice",
    "DatevSettings",
    "Debit",
    "DebtorAccount",
    "DunningLevel",
    "DunningSettings",
    "Export",
    "ExportFile",
    "Interruption",
    "InterruptionStep",
    "JournalLine",
    "LedgerAccount",
    "Pause",
    "PaymentFile",
    "PostedAllocation",
    "PostedEntry",
    "Posting",
    "Refund",
    "RemindedDebt",
    "Reminder",
    "Report",
    "StatementFile",
    "WaitingTransaction",
]
