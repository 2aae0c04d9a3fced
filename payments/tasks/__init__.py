from payments.tasks import dunning, sepa

__all__ = ["dunning", "sepa"]
