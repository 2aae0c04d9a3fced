from payments.admin import dunning, mandates, sepa_files, sepa_orders, statements

__all__ = ["dunning", "mandates", "sepa_files", "sepa_orders", "statements"]
