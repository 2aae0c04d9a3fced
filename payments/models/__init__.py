from payments.models.sepa import Batch, CollectionChoice, Debit, PaymentFile, Refund

__all__ = ["Batch", "CollectionChoice", "Debit", "PaymentFile", "Refund"]
