"""The mandate form to sign on paper."""

from contracts.models import Contract, Customer
from contracts.queries.mandates import creditor_id
from core.pdf import current_sender, render_pdf
from core.queries import the_utility

_LONGEST_SEPA_IBAN = 31


def mandate_form_pdf(customer: Customer, *, contract: Contract | None = None) -> bytes:
    context = {
        "customer": customer,
        "contract": contract,
        "recipient": customer.address,
        "creditor_id": creditor_id(),
        "notice_days": the_utility().debit_notice_days,
        "places": range(_LONGEST_SEPA_IBAN),
    }
    return render_pdf("payments/mandate_form_pdf.html", context, sender=current_sender(), stylesheets=["payment.css"])
