from payments.admin import books, dunning, mandates, reports, sepa_files, sepa_orders, statements

__all__ = ["books", "dunning", "mandates", "reports", "sepa_files", "sepa_orders", "statements"]
