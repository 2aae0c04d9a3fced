from payments.admin import dunning, statements

__all__ = ["dunning", "statements"]
