"""What every format is read into."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.messages import Message, Refusal
from core.money import ZERO, cents

MAX_AMOUNT = Decimal(10) ** 12


@dataclass(frozen=True, kw_only=True, slots=True)
class Transaction:
    """Above zero, money came in. `name` and `iban` are the other party's."""

    value_date: date
    date: date
    amount: Decimal
    name: str = ""
    iban: str = ""
    text: str = ""
    posting_text: str = ""
    end_to_end_id: str = ""
    mandate_id: str = ""
    batch_id: str = ""
    bank_reference: str = ""
    is_return: bool = False
    """It undoes an earlier transaction: a returned debit or transfer, or the bank's own reversal."""
    return_reason: str = ""
    original_amount: Decimal | None = None
    """Of a return, without the banks' charges and without a sign."""


@dataclass(frozen=True, slots=True)
class Booking:
    """One line of a statement. A batch has `details` only if they add up to it."""

    line: Transaction
    details: tuple[Transaction, ...] = ()
    has_stray_details: bool = False

    @property
    def transactions(self) -> tuple[Transaction, ...]:
        return self.details or (self.line,)


@dataclass(frozen=True, kw_only=True)
class Statement:
    format: str
    account: str
    currency: str
    bookings: tuple[Booking, ...]
    number: str = ""
    opening: Decimal | None = None
    closing: Decimal | None = None
    pending: int = 0
    """Rows that the bank has not booked yet."""

    @property
    def transactions(self) -> list[Transaction]:
        return [transaction for booking in self.bookings for transaction in booking.transactions]

    @property
    def total(self) -> Decimal:
        return sum((booking.line.amount for booking in self.bookings), ZERO)

    @property
    def is_balanced(self) -> bool | None:
        """None if it states no balances."""
        return None if self.opening is None or self.closing is None else self.opening + self.total == self.closing

    def findings(self) -> list[Message]:
        found = [
            Message(
                "The batch of %(amount)s on %(day)s is not split, because its details do not add up to it.",
                amount=booking.line.amount,
                day=booking.line.date,
            )
            for booking in self.bookings
            if booking.has_stray_details
        ]
        if self.is_balanced is not False:
            return found
        unbalanced = Message(
            "A statement does not add up: its opening balance of %(opening)s and its bookings of %(total)s do not "
            "give its closing balance of %(closing)s. Compare it with the bank's own list.",
            opening=self.opening,
            total=self.total,
            closing=self.closing,
        )
        return [unbalanced, *found]


def checked_amount(amount: Decimal) -> Decimal:
    if abs(amount) >= MAX_AMOUNT or amount != cents(amount):
        raise Refusal("“%(text)s” is no amount in whole cents.", text=f"{amount:f}"[:40])
    return cents(amount)


def account_number(text: str) -> str:
    """An IBAN without spaces, also for a German `bank code/account number`. Anything else stays as it is."""
    text = "".join(text.split()).upper()
    if national := re.fullmatch(r"([0-9]{8})/([0-9]{1,10})(?:EUR)?", text):
        digits = f"{national[1]}{national[2]:0>10}"
        return f"DE{98 - int(f'{digits}131400') % 97:02}{digits}"
    return within[1] if (within := re.fullmatch(r"(?:\w+/)?(DE[0-9]{20})(?:/?EUR)?", text)) else text


def is_same_account(one: str, other: str) -> bool:
    """Older exports give the account number without its bank."""
    short, long = sorted((one, other), key=len)
    return one == other or (short.isdecimal() and long.startswith("DE") and long[-10:] == short.zfill(10))
