"""camt.052, .053 and .054 from version 02 on. Namespaces are ignored."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from core.messages import Message, Refusal
from core.money import round_half_up
from core.parsing import parse_date
from core.values import replace
from payments.statements.purpose import NUMBERED_REASONS, RETURN_CODES, completed, reason_in, stated_amount
from payments.statements.statement import Booking, Statement, Transaction, account_number, checked_amount

MAX_TAGS = 3_000_000
"""Opening and closing ones, in all files of a zip together."""

_KINDS = {
    "BkToCstmrAcctRpt": ("camt.052", "Rpt"),
    "BkToCstmrStmt": ("camt.053", "Stmt"),
    "BkToCstmrDbtCdtNtfctn": ("camt.054", "Ntfctn"),
}
_AMOUNT = re.compile(r"\+?(?:[0-9]{1,18}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_NOT_BOOKED = ("PDNG", "INFO", "FUTR")
_RETURN_FAMILIES = ("UPDD", "PRDD", "RRTN")
_DETAIL_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
_NOTHING = Element("")


def read_camt(text: str) -> list[Statement]:
    root = _parse(text)
    statements = [
        _statement(element, format=format)
        for message, (format, tag) in _KINDS.items()
        for holder in root.iter(message)
        for element in holder.findall(tag)
    ]
    if not statements:
        raise Refusal("This XML file is no bank statement. Download it as camt.052, camt.053 or camt.054.")
    return statements


def _parse(text: str) -> Element:
    # Only a document type can declare entities or point to other files.
    if "<!DOCTYPE" in text:
        raise Refusal("The file declares a document type or entities, which no bank statement does.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        damaged = Message("The file is damaged or incomplete. Download or save it again.")
        place = Message("Line %(number)s", number=error.position[0])
        raise Refusal("%(place)s: %(problem)s", place=place, problem=damaged) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _statement(element: Element, *, format: str) -> Statement:
    entries = element.findall("Ntry")
    amounts = [_at(one, "Amt") for one in (*entries, *element.findall("Bal"))]
    currencies = {_text(element, "Acct/Ccy"), *(amount.get("Ccy", "").strip() for amount in amounts)} - {""}
    if len(currencies) > 1:
        raise Refusal("One statement holds several currencies: %(names)s.", names=sorted(currencies))
    bookings = []
    for number, entry in enumerate(entries, 1):
        try:
            if _is_booked(entry):
                bookings.append(_booking(entry))
        except Refusal as refusal:
            place = Message("Booking %(number)s", number=number)
            raise Refusal("%(place)s: %(problem)s", place=place, problem=refusal.message) from refusal
    balances = [(_text(one, "Tp/CdOrPrtry/Cd"), one) for one in element.findall("Bal")]
    # The pages of a long statement start and end with interim balances.
    interim = [one for code, one in balances if code == "ITBD"]
    opening = next((one for code, one in balances if code in ("OPBD", "PRCD")), None)
    closing = next((one for code, one in balances if code == "CLBD"), None)
    opening = interim.pop(0) if opening is None and interim else opening
    closing = interim.pop() if closing is None and interim else closing
    return Statement(
        format=format,
        account=_account(_at(element, "Acct")),
        currency=currencies.pop() if currencies else "EUR",
        number=_text(element, "Id"),
        opening=None if opening is None else _balance(opening),
        closing=None if closing is None else _balance(closing),
        bookings=tuple(bookings),
        pending=len(entries) - len(bookings),
    )


def _is_booked(entry: Element) -> bool:
    status = _text(entry, "Sts/Cd", "Sts/Prtry", "Sts")
    if status != "BOOK" and status not in _NOT_BOOKED:
        raise Refusal("“%(text)s” does not say whether the bank has booked it.", text=status[:40])
    return status == "BOOK"


def _booking(entry: Element) -> Booking:
    day = _day(entry, "BookgDt") or _day(entry, "ValDt")
    if day is None:
        raise Refusal("The date is missing.")
    line = Transaction(
        date=day,
        value_date=_day(entry, "ValDt") or day,
        amount=_signed(entry),
        posting_text=_text(entry, "AddtlNtryInf"),
        batch_id=_text(entry, "NtryDtls/Btch/PmtInfId"),
        bank_reference=_text(entry, "AcctSvcrRef"),
        is_return=_text(entry, "RvslInd") in ("true", "1") or _has_return_code(entry),
        return_reason=_reason(entry),
    )
    details = [one for group in entry.findall("NtryDtls") for one in group.findall("TxDtls")]
    is_batch = _text(entry, "NtryDtls/Btch/NbOfTxs").lstrip("0") not in ("", "1")
    if len(details) == 1 and not is_batch:
        return Booking(_detailed(line, details[0]))
    if len(batch_ids := {_text(one, "Refs/PmtInfId") for one in details}) == 1:
        line = replace(line, batch_id=line.batch_id or batch_ids.pop())
    for amounts in _amounts_of(details, entry=entry):
        if amounts and sum(amounts) == line.amount:
            parts = [_detailed(replace(line, amount=part), one) for part, one in zip(amounts, details, strict=True)]
            return Booking(parts[0]) if len(parts) == 1 else Booking(completed(line), tuple(parts))
    # A lone detail without an amount only describes the batch.
    is_stray = len(details) > 1 or any(_text(one, *_DETAIL_AMOUNTS) for one in details)
    return Booking(completed(line), has_stray_details=is_stray)


def _amounts_of(details: list[Element], *, entry: Element) -> Iterator[list[Decimal]]:
    """The details' amounts, by each of the places in which banks state them."""
    for first in range(len(_DETAIL_AMOUNTS)):
        texts = [_text(one, *_DETAIL_AMOUNTS[first:]) for one in details]
        if all(texts):
            signs = [_sign(one if _text(one, "CdtDbtInd") else entry) for one in details]
            yield [checked_amount(sign * _amount(text)) for sign, text in zip(signs, texts, strict=True)]


def _detailed(line: Transaction, detail: Element) -> Transaction:
    is_return = line.is_return or _has_return_code(detail) or detail.find("RtrInf") is not None
    # A return keeps the roles of the payment that it undoes.
    other = "Dbtr" if (line.amount > 0) != is_return else "Cdtr"
    parties, references = _at(detail, "RltdPties"), _at(detail, "Refs")
    remittance = _at(detail, "RmtInf")
    purpose = [one.text or "" for tag in ("Ustrd", "Ref", "Nb", "AddtlRmtInf") for one in remittance.iter(tag)]
    return completed(
        replace(
            line,
            name=_text(parties, f"{other}/Nm", f"{other}/Pty/Nm"),
            iban=_account(_at(parties, f"{other}Acct")),
            text=" ".join(purpose) or _text(detail, "RtrInf/AddtlInf"),
            posting_text=line.posting_text or _text(detail, "AddtlTxInf"),
            end_to_end_id=_text(references, "EndToEndId"),
            mandate_id=_text(references, "MndtId"),
            batch_id=_text(references, "PmtInfId") or line.batch_id,
            is_return=is_return,
            return_reason=_reason(detail) or line.return_reason,
            original_amount=stated_amount(_text(detail, "AmtDtls/InstdAmt/Amt")) if is_return else None,
        )
    )


def _reason(element: Element) -> str:
    """Without an ISO code, the German number ends the bank's own code: NRTI+109+9002+901."""
    number = "".join(_text(element, "BkTxCd/Prtry/Cd").split("+")[3:])
    words = f"{_text(element, 'RtrInf/Rsn/Prtry')} {_text(element, 'RtrInf/AddtlInf')}".strip()
    return _text(element, "RtrInf/Rsn/Cd") or NUMBERED_REASONS.get(number) or (words and reason_in(words))


def _has_return_code(element: Element) -> bool:
    national = _text(element, "BkTxCd/Prtry/Cd").partition("+")[2][:3]
    return national in RETURN_CODES or _text(element, "BkTxCd/Domn/Fmly/SubFmlyCd") in _RETURN_FAMILIES


def _balance(element: Element) -> Decimal:
    """Some banks add up in floating point, and write 100.0000000000005. No money is booked from a balance."""
    return checked_amount(_sign(element) * round_half_up(_amount(_text(element, "Amt")), 6))


def _signed(element: Element) -> Decimal:
    return checked_amount(_sign(element) * _amount(_text(element, "Amt")))


def _sign(element: Element) -> int:
    if (mark := _text(element, "CdtDbtInd")) not in _SIGNS:
        raise Refusal("“%(text)s” does not say whether money came in or went out.", text=mark[:40])
    return _SIGNS[mark]


def _amount(text: str) -> Decimal:
    if not _AMOUNT.fullmatch(text):
        raise Refusal("“%(text)s” is not a number.", text=text[:40])
    return Decimal(text)


def _day(entry: Element, tag: str) -> date | None:
    text = _text(entry, f"{tag}/Dt", f"{tag}/DtTm")
    return parse_date(text[:10]) if text else None


def _account(element: Element) -> str:
    return account_number(_text(element, "Id/IBAN", "Id/Othr/Id")[:70])


def _at(element: Element, path: str) -> Element:
    """Several times as quick as `find` with a path."""
    for tag in path.split("/"):
        if (found := element.find(tag)) is None:
            return _NOTHING
        element = found
    return element


def _text(element: Element, *paths: str) -> str:
    """Of the first path that has any."""
    for path in paths:
        if text := (_at(element, path).text or "").strip():
            return text
    return ""
