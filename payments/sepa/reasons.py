"""Why a bank sends an order back (ISO 20022 return reason codes), and what follows from it."""

from dataclasses import dataclass

from core.messages import Message


@dataclass(frozen=True)
class Reason:
    text: Message
    suspends: bool = False
    """Another debit under the same mandate would fail too."""
    is_charged: bool = True
    """Only one who is responsible owes damages (BGB § 280(1))."""


_OUR_FAULT = Reason(Message("The order was faulty or late"), is_charged=False)
_DETAILS_MISSING = Reason(Message("Details that the law asks for are missing"), suspends=True, is_charged=False)

REASONS = {
    "AM04": Reason(Message("Insufficient funds")),
    "MS03": Reason(Message("The bank gave no reason")),
    "MD06": Reason(Message("The account holder objected")),
    "MS02": Reason(Message("The account holder refused the payment")),
    "AC01": Reason(Message("The IBAN is wrong"), suspends=True),
    "AC04": Reason(Message("The account is closed"), suspends=True),
    "AC06": Reason(Message("The account is blocked"), suspends=True),
    "AG01": Reason(Message("The account takes no direct debits"), suspends=True),
    "SL01": Reason(Message("The account holder has barred these debits"), suspends=True),
    "RC01": Reason(Message("The BIC is wrong"), suspends=True),
    "DNOR": Reason(Message("The bank takes no SEPA direct debits"), suspends=True),
    "MD01": Reason(Message("There is no valid mandate"), suspends=True, is_charged=False),
    "MD02": Reason(Message("The mandate's details are wrong"), suspends=True, is_charged=False),
    "MD07": Reason(Message("The account holder has died"), suspends=True, is_charged=False),
    "AM05": Reason(Message("It was presented twice"), is_charged=False),
    **dict.fromkeys(("FF01", "FF05", "AG02", "AC13", "BE04", "BE05", "CNOR", "TM01", "ED05", "FOCR"), _OUR_FAULT),
    **dict.fromkeys(("RR01", "RR02", "RR03", "RR04"), _DETAILS_MISSING),
}
ONLY_FOR_DEBITS = frozenset({"AM04", "MD06", "SL01", "DNOR", "MD01", "MD02", "FF05", "AC13", "BE05"})


def reason_for(code: str) -> Reason:
    if code in REASONS:
        return REASONS[code]
    return Reason(Message("Reason code %(code)s", code=code)) if code else REASONS["MS03"]
