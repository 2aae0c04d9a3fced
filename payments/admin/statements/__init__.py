from payments.admin.statements import files, transactions, waiting

__all__ = ["files", "transactions", "waiting"]
