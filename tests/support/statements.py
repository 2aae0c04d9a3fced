"""Invented bank statements in each format, and what an operator does with them in the browser."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from xml.sax.saxutils import escape

from playwright.sync_api import expect

from core.services.documents import Upload
from payments.services.statement_import import import_statement

ACCOUNT = "DE02120300000000202051"
DAY = date(2026, 2, 2)
_KINDS = {
    "052": ("BkToCstmrAcctRpt", "Rpt"),
    "053": ("BkToCstmrStmt", "Stmt"),
    "054": ("BkToCstmrDbtCdtNtfctn", "Ntfctn"),
}


@dataclass
class Line:
    """`reason` makes it a return."""

    amount: Decimal
    text: str = ""
    name: str = ""
    iban: str = ""
    day: date = DAY
    end_to_end_id: str = ""
    mandate: str = ""
    batch_id: str = ""
    bank_reference: str = ""
    reason: str = ""
    original: str = ""
    is_pending: bool = False
    details: list = field(default_factory=list)

    def __post_init__(self):
        self.amount = Decimal(self.amount)


def _tag(path, value):
    for name in reversed(path.split("/")) if value else ():
        value = f"<{name}>{value}</{name}>"
    return value or ""


def _money(amount, currency):
    return f'<Amt Ccy="{currency}">{abs(amount):.2f}</Amt><CdtDbtInd>{"DBIT" if amount < 0 else "CRDT"}</CdtDbtInd>'


def _detail(line, currency):
    party = "Dbtr" if (line.amount > 0) != bool(line.reason) else "Cdtr"
    references = _tag("EndToEndId", escape(line.end_to_end_id) or "NOTPROVIDED") + _tag("MndtId", line.mandate)
    parts = (
        _tag("Refs", references) + _money(line.amount, currency) + _tag("AmtDtls/InstdAmt/Amt", line.original),
        _tag("RltdPties", _tag(f"{party}/Pty/Nm", escape(line.name)) + _tag(f"{party}Acct/Id/IBAN", line.iban)),
        _tag("RmtInf/Ustrd", escape(line.text)) + _tag("RtrInf/Rsn/Cd", line.reason),
    )
    return _tag("TxDtls", "".join(parts))


def _entry(line, currency):
    details = line.details or ([line] if line.name or line.text or line.reason or line.end_to_end_id else [])
    parts = (
        _money(line.amount, currency) + _tag("Sts/Cd", "PDNG" if line.is_pending else "BOOK"),
        _tag("BookgDt/Dt", str(line.day)) + _tag("ValDt/Dt", str(line.day)) + _tag("AcctSvcrRef", line.bank_reference),
        _tag("NtryDtls", _tag("Btch/PmtInfId", line.batch_id) + "".join(_detail(one, currency) for one in details)),
    )
    return _tag("Ntry", "".join(parts))


def _total(lines):
    return sum(line.amount for line in lines if not line.is_pending)


def camt(*lines, kind="053", account=ACCOUNT, opening=1000, closing=None, currency="EUR"):
    balances = {"OPBD": Decimal(opening), "CLBD": Decimal(opening + _total(lines) if closing is None else closing)}
    parts = [_tag("Acct/Id/IBAN", account)]
    if kind != "054":
        parts += [_tag("Bal", _tag("Tp/CdOrPrtry/Cd", code) + _money(one, currency)) for code, one in balances.items()]
    body = _tag("/".join(_KINDS[kind]), "\n".join([*parts, *(_entry(line, currency) for line in lines)]))
    namespace = f"urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.08"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<Document xmlns="{namespace}">{body}</Document>'.encode()


def _comma(amount):
    return f"{amount:.2f}".replace(".", ",")


def _keyed(line):
    keys = {"EREF": line.end_to_end_id, "KREF": line.batch_id, "MREF": line.mandate, "OAMT": line.original}
    return {key: value for key, value in keys.items() if value}


def mt940(*lines, opening=1000):
    def mark(amount):
        return "D" if amount < 0 else "C"

    closing, rows = Decimal(opening + _total(lines)), []
    for line in (one for one in lines if not one.is_pending):
        texts = [f"{key}+{value}" for key, value in (_keyed(line) | {"SVWZ": line.text}).items() if value]
        fields = [text[start : start + 27] for text in texts for start in range(0, len(text), 27)]
        purpose = "".join(f"?{20 + place}{text}" for place, text in enumerate(fields))
        reason = {"AC04": "?34902", "MD06": "?34912", "": ""}.get(line.reason, "?34914")
        whole = f":86:{'109' if line.reason else '166'}?00BUCHUNG{purpose}?31{line.iban}?32{line.name}{reason}"
        rows.append(f":61:{line.day:%y%m%d%m%d}{mark(line.amount)}R{_comma(abs(line.amount))}NTRFNONREF")
        rows += [whole[start : start + 65] for start in range(0, len(whole), 65)]
    head = [":20:STARTUMS", ":25:12030000/202051", ":28C:0", f":60F:{mark(opening)}260101EUR{_comma(abs(opening))}"]
    return "\r\n".join([*head, *rows, f":62F:{mark(closing)}261231EUR{_comma(abs(closing))}", "-", ""]).encode()


def sparkasse_csv(*lines):
    headings = (
        "Auftragskonto;Buchungstag;Valutadatum;Buchungstext;Verwendungszweck;Mandatsreferenz;"
        "Kundenreferenz (End-to-End);Sammlerreferenz;Lastschrift Ursprungsbetrag;Beguenstigter/Zahlungspflichtiger;"
        "Kontonummer/IBAN;Betrag;Waehrung;Info"
    )
    rows = [headings.split(";")] + [
        [
            *(
                ACCOUNT,
                f"{line.day:%d.%m.%y}",
                f"{line.day:%d.%m.%y}",
                "LS RUECKBELASTUNG" if line.reason else "BUCHUNG",
            ),
            *(line.text, line.mandate, line.end_to_end_id, line.batch_id, line.original.replace(".", ","), line.name),
            *(line.iban, _comma(line.amount), "EUR", "Umsatz vorgemerkt" if line.is_pending else "Umsatz gebucht"),
        ]
        for line in lines
    ]
    return "".join(";".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows).encode("cp1252")


def volksbank_csv(*lines, opening=1000):
    rows, balance = [], Decimal(opening)
    for line in (one for one in lines if not one.is_pending):
        balance += line.amount
        text = " ".join([line.text, *(f"{key}: {value}" for key, value in _keyed(line).items() if key != "KREF")])
        cells = (ACCOUNT, f"{line.day:%d.%m.%Y}", line.name, line.iban, "Retouren" if line.reason else "Buchung", text)
        rows.append(";".join([*cells, _comma(line.amount), "EUR", _comma(balance)]))
    headings = (
        "IBAN Auftragskonto;Buchungstag;Name Zahlungsbeteiligter;IBAN Zahlungsbeteiligter;Buchungstext;"
        "Verwendungszweck;Betrag;Waehrung;Saldo nach Buchung"
    )
    return "\r\n".join([headings, *reversed(rows)]).encode("utf-8-sig")


FORMATS = (camt, mt940, sparkasse_csv, volksbank_csv)


def imported(content, *, today=date(2026, 12, 1), by=None, **options):
    return import_statement(Upload("auszug", content), today=today, by=by, **options)


def import_in_browser(page, content, *, name="auszug.xml"):
    """As an operator. It ends on the imported file's page."""
    page.goto("/admin/payments/statementfile/")
    page.get_by_role("link", name="Kontoauszug einlesen").click()
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
    page.get_by_role("button", name="Vorschau anzeigen").click()
    page.get_by_role("button", name="Einlesen und buchen").click()
    expect(page.get_by_text("Der Kontoauszug ist eingelesen.")).to_be_visible()


def _card(page, text):
    page.goto("/admin/payments/waitingtransaction/")
    return page.locator(".statement-card", has_text=text)


def accept_in_browser(page, *, text, customer):
    """Takes the suggestion of that customer for the waiting payment that shows `text`."""
    _card(page, text).locator(".statement-choice", has_text=customer).get_by_role("button").click()
    expect(page.get_by_text("Zugeordnet:")).to_be_visible()


def split_in_browser(page, *, text, amounts):
    """`amounts` has, by the customer's name, the amounts as typed by the label of their line."""
    _card(page, text).get_by_role("link", name="Kunden wählen oder aufteilen").click()
    for customer in amounts:
        if not page.locator(".statement-customer", has_text=customer).count():
            page.get_by_label("Kunden hinzufügen").fill(customer)
            page.get_by_label("Kunden hinzufügen").press("Enter")
            page.locator("#customers").get_by_role("link", name=customer).click()
            expect(page.locator(".statement-customer", has_text=customer)).to_be_visible()
    for customer, lines in amounts.items():
        for label, amount in lines.items():
            page.locator(".statement-customer", has_text=customer).get_by_label(label).fill(amount)
    page.get_by_role("button", name="Diese Beträge buchen").click()
    expect(page.get_by_text("Zugeordnet:")).to_be_visible()


def set_aside_in_browser(page, *, text):
    _card(page, text).get_by_role("button", name="Beiseitelegen").click()
    expect(page.get_by_text("Beiseitegelegt:")).to_be_visible()


def undo_in_browser(page):
    """The decision that was just made."""
    page.get_by_role("link", name="Ansehen oder zurücknehmen").click()
    page.get_by_role("link", name="Zuordnung zurücknehmen").click()
    page.get_by_role("button", name="Zuordnung zurücknehmen").click()
    expect(page.get_by_text("Die Zuordnung ist zurückgenommen.")).to_be_visible()
