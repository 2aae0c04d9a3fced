"""The tables that Sparkassen and Volksbanken export."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from core.messages import Message, Refusal
from core.parsing import DecimalMark, parse_date
from core.tables import AmbiguousNumber, NumberReader, Record, Table, find_header, fold
from payments.statements.purpose import completed, stated_amount
from payments.statements.statement import Booking, Statement, Transaction, account_number, checked_amount

_HEADINGS = {
    "Auftragskonto": ("IBAN Auftragskonto",),
    "Buchungstag": (),
    "Valutadatum": (),
    "Buchungstext": (),
    "Verwendungszweck": (),
    "Mandatsreferenz": (),
    "Kundenreferenz (End-to-End)": (),
    "Sammlerreferenz": (),
    "Lastschrift Ursprungsbetrag": (),
    "Name Zahlungsbeteiligter": ("Begünstigter/Zahlungspflichtiger",),
    "IBAN Zahlungsbeteiligter": ("Kontonummer/IBAN", "Kontonummer"),
    "Betrag": (),
    "Währung": (),
    "Saldo nach Buchung": (),
    "Soll/Haben": ("S/H",),
    "Info": (),
}
_REQUIRED = ("Auftragskonto", "Buchungstag", "Verwendungszweck", "Betrag")
_SHORT_YEAR = re.compile(r"([0-9]{1,2}\. ?[0-9]{1,2}\. ?)([0-9]{2})")
_CURRENCY = re.compile("[A-Za-z]{3}")
_EURO_SIGN = re.compile(r"^(?:€|EUR)\s*|\s*(?:€|EUR)$")


def read_export(table: Table, *, decimal_mark: DecimalMark | None) -> list[Statement]:
    """One statement for each account in it, or none if it is no export."""
    header = find_header(table, headings=_HEADINGS, required=_REQUIRED)
    if header is None:
        return []
    if "Soll/Haben" in header.columns:
        raise header.row.refusal(Message("The amounts must carry their own sign. Use the file as the bank made it."))
    records = header.records()
    cells = (_figure(record[name]) for record in records for name in ("Betrag", "Saldo nach Buchung"))
    numbers = NumberReader(cells, mark=decimal_mark)
    accounts = defaultdict(list)
    for record in records:
        accounts[account_number(record["Auftragskonto"][:70]), record["Währung"].upper() or "EUR"].append(record)
    statements = []
    for (account, currency), rows in (accounts or {("", "EUR"): []}).items():
        booked = [row for row in rows if _is_booked(row, has_status="Info" in header.columns)]
        lines = [_transaction(row, numbers) for row in booked]
        balances = [_amount(row, "Saldo nach Buchung", numbers) for row in booked if row["Saldo nach Buchung"]]
        opening, closing = _ends(lines, balances) if len(balances) == len(lines) else (None, None)
        statements.append(
            Statement(
                format="CSV",
                account=account,
                currency=currency,
                opening=opening,
                closing=closing,
                bookings=tuple(map(Booking, lines)),
                pending=len(rows) - len(booked),
            )
        )
    return statements


def _is_booked(record: Record, *, has_status: bool) -> bool:
    status = fold(record["Info"])
    if has_status and status not in ("umsatzgebucht", "umsatzvorgemerkt"):
        unknown = Message("“%(text)s” does not say whether the bank has booked it.", text=record["Info"][:40])
        raise record.row.refusal(unknown)
    return status != "umsatzvorgemerkt"


def _transaction(record: Record, numbers: NumberReader) -> Transaction:
    day = _day(record, "Buchungstag")
    amount, original = _amount(record, "Betrag", numbers), stated_amount(record["Lastschrift Ursprungsbetrag"])
    if not record["Auftragskonto"] or ("Währung" in record.columns and not _CURRENCY.fullmatch(record["Währung"])):
        raise record.row.refusal(Message("The account is missing, or a currency such as EUR. The row may be cut off."))
    return completed(
        Transaction(
            date=day,
            value_date=_day(record, "Valutadatum") if record["Valutadatum"] else day,
            amount=amount,
            name=record["Name Zahlungsbeteiligter"],
            iban=record["IBAN Zahlungsbeteiligter"],
            text=record["Verwendungszweck"],
            posting_text=record["Buchungstext"],
            end_to_end_id=record["Kundenreferenz (End-to-End)"],
            mandate_id=record["Mandatsreferenz"],
            batch_id=record["Sammlerreferenz"],
            is_return=original is not None,
            original_amount=original,
        )
    )


def _ends(lines: Sequence[Transaction], after: Sequence[Decimal]) -> tuple[Decimal | None, Decimal | None]:
    """The balances that no row leads to and that none starts from, however the rows are sorted."""
    rows = sorted(zip(lines[::-1], after[::-1], strict=True), key=lambda row: row[0].date)
    starts, ends = Counter(end - line.amount for line, end in rows), Counter(end for _, end in rows)
    if starts == ends:
        return (rows[-1][1], rows[-1][1]) if rows else (None, None)
    return next(iter(starts - ends)), list(ends - starts)[-1]


def _day(record: Record, name: str) -> date:
    short = _SHORT_YEAR.fullmatch(record[name])
    try:
        return parse_date(f"{short[1]}20{short[2]}" if short else record[name])
    except Refusal as refusal:
        raise record.row.refusal(refusal) from refusal


def _figure(cell: str) -> str:
    return _EURO_SIGN.sub("", cell) if "€" in cell or "EUR" in cell else cell


def _amount(record: Record, name: str, numbers: NumberReader) -> Decimal:
    try:
        number = numbers.read(_figure(record[name]), row=record.row)
    except AmbiguousNumber as question:
        problem = Message("“%(text)s” can be read in two ways. Use the file as the bank made it.", text=record[name])
        raise record.row.refusal(problem) from question
    try:
        return checked_amount(number)
    except Refusal as refusal:
        raise record.row.refusal(refusal) from refusal
