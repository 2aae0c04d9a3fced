from payments.tasks import dunning

__all__ = ["dunning"]
