"""How to pay: the details of a transfer with its GiroCode, or the pre-notification of a direct debit."""

from decimal import Decimal

from billing.calculation.statement import DirectDebit
from core import iban
from core.messages import Message
from core.parties import Sender

_MAX_AMOUNT = Decimal("999999999.99")
_MAX_NAME_BYTES, _MAX_TEXT_BYTES = 70, 140


def transfer_facts(sender: Sender, *, reference: str) -> tuple[tuple[Message, str], ...]:
    facts = ((Message("Payee"), sender.name), (Message("IBAN"), iban.grouped(sender.iban)))
    return (*facts, (Message("Payment reference"), reference)) if reference else facts


def debit_facts(debit: DirectDebit) -> tuple[tuple[Message, str], ...]:
    return (
        (Message("IBAN"), iban.masked(debit.iban)),
        (Message("Mandate reference"), debit.reference),
        (Message("Creditor ID"), debit.creditor_id),
    )


def girocode(sender: Sender, *, amount: Decimal | None, reference: str) -> str:
    """The text of the QR code, after EPC069-12, version 2 in UTF-8. Without an amount, the payer types it."""
    euros = f"EUR{amount:.2f}" if amount and 0 < amount <= _MAX_AMOUNT else ""
    payee = (sender.bic, _line(sender.name, _MAX_NAME_BYTES), iban.compact(sender.iban))
    return "\n".join(["BCD", "002", "1", "SCT", *payee, euros, "", "", _line(reference, _MAX_TEXT_BYTES)])


def transfer_context(sender: Sender, *, amount: Decimal | None, reference: str) -> dict[str, object]:
    """What a letter stores for billing/transfer_pdf.html, as `transfer`."""
    return {
        "facts": transfer_facts(sender, reference=reference),
        "girocode": girocode(sender, amount=amount, reference=reference),
    }


def _line(text: str, limit: int) -> str:
    return " ".join(text.split()).encode()[:limit].decode(errors="ignore")
