"""DATEV's format EXTF 700: batches of bookings (version 13) and debtors' master data (version 5)."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from anyascii import anyascii

from core.money import cents
from core.parties import Address
from core.periods import Period, year_of
from core.vat import net_of
from payments.books import columns
from payments.books.accounts import Account, Purpose, account_for
from payments.books.journal import Ledger, Posting

MAX_BOOKINGS = 99_999
"""In one file."""
WITHOUT_AUTOMATIC_VAT = "40"
_ENCODING = "cp1252"
_PRINTABLE = frozenset(bytes(range(32, 256)).decode(_ENCODING, "ignore")) - {"\x7f"}


@dataclass(frozen=True, kw_only=True)
class Client:
    """The utility, as the tax adviser keeps it."""

    adviser_number: int
    client_number: int
    chart: str
    account_length: int
    first_month: int


@dataclass(frozen=True, kw_only=True)
class Booking:
    """Above zero, `account` is debited."""

    amount: Decimal
    account: int
    contra_account: int
    tax_key: str
    due_date: date | None = None
    date: date
    reference: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Debtor:
    account: int
    customer_number: str
    address: Address
    is_business: bool
    vat_id: str = ""


def bookings_of(posting: Posting, *, debtor: int, text: str, accounts: Mapping[Purpose, Account]) -> Iterator[Booking]:
    """DATEV works the VAT out of a gross amount. Where the posting's differs, a second booking moves that cent."""
    account = account_for((posting.ledger, posting.percent), accounts)
    if posting.gross:
        yield Booking(
            amount=posting.gross,
            account=debtor,
            contra_account=account.number,
            tax_key=account.tax_key,
            date=posting.date,
            reference=posting.reference,
            text=text,
            due_date=posting.due_date,
        )
    if posting.percent and (difference := cents(net_of(posting.gross, posting.percent)) - posting.net):
        yield Booking(
            amount=-difference,
            account=account_for((Ledger.VAT, posting.percent), accounts).number,
            contra_account=account.number,
            tax_key="" if account.tax_key else WITHOUT_AUTOMATIC_VAT,
            date=posting.date,
            reference=posting.reference,
            text=f"USt-Rundung {text}",
        )


def write_bookings(bookings: Sequence[Booking], *, client: Client, label: str, made_at: datetime) -> bytes:
    """They lie in one fiscal year, because a booking's date has no year."""
    days = Period(min(one.date for one in bookings), max(one.date for one in bookings))
    year = year_of(days.start, client.first_month)
    if days.end not in year or len(bookings) > MAX_BOOKINGS:
        raise ValueError("These bookings do not fit into one file.")
    own = {15: f"{days.start:%Y%m%d}", 16: f"{days.end:%Y%m%d}", 17: text_field(label, 30), 19: "1", 20: "0", 21: "0"}
    header = _header(21, "Buchungsstapel", 13, client, year, made_at) | own | {22: '"EUR"'}
    return _file(header, columns.BOOKINGS, map(_booking, bookings))


def write_debtors(debtors: Iterable[Debtor], *, client: Client, day: date, made_at: datetime) -> bytes:
    header = _header(16, "Debitoren/Kreditoren", 5, client, year_of(day, client.first_month), made_at)
    return _file(header, columns.DEBTORS, map(_debtor, debtors))


def text_field(text: str, limit: int) -> str:
    """One line in Windows-1252, without a separator, and without a first character that would start a formula."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if not _PRINTABLE.issuperset(text):
        spelled = "".join(one if one in _PRINTABLE else anyascii(one) for one in text)
        text = "".join(one for one in spelled if one in _PRINTABLE)
    text = text.replace(";", ",").lstrip('=+-@,." ')[:limit].rstrip()
    return '"' + text.replace('"', '""') + '"'


def _booking(one: Booking) -> dict[int, str]:
    return {
        1: f"{abs(one.amount):.2f}".replace(".", ","),
        2: '"S"' if one.amount > 0 else '"H"',
        7: str(one.account),
        8: str(one.contra_account),
        9: text_field(one.tax_key, 4),
        10: f"{one.date:%d%m}",
        11: text_field(re.sub(r"[^A-Za-z0-9$&%*+/-]", "-", one.reference), 36),
        14: text_field(one.text, 60),
        114: "0",
        117: f"{one.due_date:%d%m%Y}" if one.due_date else "",
    }


def _debtor(one: Debtor) -> dict[int, str]:
    """A person's name is not kept in parts, so it goes where DATEV takes a name of no stated kind."""
    address = one.address
    return {
        1: str(one.account),
        2 if one.is_business else 6: text_field(address.name, 50),
        7: '"2"' if one.is_business else '"0"',
        8: text_field(address.name, 15),
        9: text_field(one.vat_id[:2], 2),
        10: text_field(one.vat_id[2:], 13),
        15: '"STR"',
        16: text_field(address.street, 36),
        18: text_field(address.postcode, 10),
        19: text_field(address.town, 30),
        20: text_field(address.country, 2),
        22: text_field(address.care_of, 36),
        26: "1",
        99: text_field(one.customer_number, 15),
    }


def _header(category: int, name: str, version: int, client: Client, year: Period, made_at: datetime) -> dict[int, str]:
    return dict.fromkeys((9, 10, 17, 18, 22, 24, 30, 31), '""') | {
        1: '"EXTF"',
        2: "700",
        3: str(category),
        4: f'"{name}"',
        5: str(version),
        6: f"{made_at:%Y%m%d%H%M%S}{made_at.microsecond // 1000:03}",
        8: '"RE"',
        11: str(client.adviser_number),
        12: str(client.client_number),
        13: f"{year.start:%Y%m%d}",
        14: str(client.account_length),
        27: f'"{client.chart}"',
    }


def _file(header: Mapping[int, str], layout: Sequence[tuple[str, bool]], rows: Iterable[Mapping[int, str]]) -> bytes:
    """Fields are numbered from 1, as DATEV numbers them."""
    lines = [";".join(header.get(field, "") for field in range(1, 32)), ";".join(name for name, _ in layout)]
    empty = ['""' if is_text else "" for _, is_text in layout]
    for row in rows:
        fields = empty.copy()
        for field, value in row.items():
            fields[field - 1] = value
        lines.append(";".join(fields))
    return "".join(f"{line}\r\n" for line in lines).encode(_ENCODING)
