from payments.tasks import books, dunning, sepa

__all__ = ["books", "dunning", "sepa"]
