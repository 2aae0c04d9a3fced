import io
import re
from datetime import date
from decimal import Decimal

import pytest
import segno.helpers
from pypdf import PdfReader

from billing.einvoice.formats import xrechnung_xml, zugferd_xml
from billing.models import Letter
from billing.presentation.bill import present
from billing.presentation.payment import girocode
from billing.queries.papers import paper_of
from billing.services.instalments import book_instalments
from billing.services.letters import document_of
from billing.services.plans import set_plan
from billing.templatetags.girocode import qr_code
from contracts.services.mandates import end_mandate
from core.i18n import say
from core.values import replace
from payments.queries.mandate_form import mandate_form_pdf
from payments.services.sepa_returns import return_debit
from tests.support import einvoices
from tests.support.billing import TODAY, issued_bill, metered_contract, plain_sheet, with_plan
from tests.support.contracts import new_contract
from tests.support.papers import corrected_bill, pdf_of
from tests.support.pdfs import page_texts
from tests.support.sepa import CREDITOR_ID, IBAN, START, collected, debited_contract, new_mandate, texts
from tests.support.tariffs import tariff_with

MASKED = "DE89 **** **** **** **30 00"
DETAILS = f"IBAN {MASKED} Mandatsreferenz M-10001-1 Gläubiger-ID {CREDITOR_ID}"


def only_page(letter):
    (text,) = page_texts(bytes(document_of(letter).content))
    return text


def test_a_girocode_has_the_fields_of_the_standard_whatever_the_name():
    sender = replace(einvoices.SENDER, name="Wärme\nEUR9 " + "ä" * 40, bic="BYLADEM1001")

    lines = girocode(sender, amount=Decimal("1332.80"), reference="2026-00001").split("\n")

    name, account = "Wärme EUR9 " + "ä" * 29, "DE02120300000000202051"
    assert lines == ["BCD", "002", "1", "SCT", "BYLADEM1001", name, account, "EUR1332.80", "", "", "2026-00001"]


def test_the_drawn_code_is_the_one_that_a_girocode_library_makes():
    sender = einvoices.SENDER
    svg = qr_code(girocode(sender, amount=Decimal("19.99"), reference="2026-00001"))
    expected = segno.helpers.make_epc_qr(sender.name, "DE02120300000000202051", "19.99", "2026-00001", encoding=1)

    rows = {int(y) - 4: re.findall(r"m(\d+) 0h(\d+)", row) for y, row in re.findall(r'M4 (\d+)\.5([^M"]*)', svg)}

    drawn = {y: b"".join(b"\0" * int(light) + b"\1" * int(dark) for light, dark in row) for y, row in rows.items()}
    assert drawn == {y: bytes(row).rstrip(b"\0") for y, row in enumerate(expected.matrix)}


def test_a_bill_paid_by_transfer_has_a_girocode_and_its_correction_one_without_an_amount(utility):
    bill = issued_bill()
    corrected = corrected_bill(bill, kwh=11_000)

    assert present(paper_of(bill)).outcome.girocode.endswith("\nEUR1332.80\n\n\n2026-00001")
    (printed,) = PdfReader(io.BytesIO(pdf_of(bill))).pages[0].images
    code = segno.make_qr(present(paper_of(bill)).outcome.girocode, error="m", encoding="utf-8", boost_error=False)
    assert printed.image.tobytes() == bytes(0 if dark else 255 for row in code.matrix_iter(scale=4) for dark in row)
    assert present(paper_of(corrected)).outcome.girocode.endswith(f"202051\n\n\n\n{corrected.number}")


def test_a_bill_under_a_mandate_pre_notifies_and_keeps_saying_so_when_the_mandate_ends(utility):
    contract = metered_contract(tariff_with(plain_sheet()), instalments=12)
    mandate = new_mandate(contract.customer)
    bill = issued_bill(contract)
    end_mandate(mandate, reason="Widerruf", today=TODAY, by=None)

    text = " ".join(page_texts(pdf_of(bill)))

    assert "Fällig am 09.02.2026 1.332,80 €" in text
    assert DETAILS in text
    assert f"per SEPA-Lastschrift vom Konto {MASKED} ein" in text
    assert "GiroCode" not in text
    assert "3704" not in text


def test_the_e_invoice_of_a_debit_names_the_mandate_and_passes_the_rules(utility):
    contract = metered_contract(tariff_with(plain_sheet()))
    new_mandate(contract.customer)
    paper = paper_of(issued_bill(contract))
    paper = replace(paper, sender=einvoices.SENDER, recipient=replace(einvoices.RECIPIENT, debit=paper.debit))

    xml = zugferd_xml(paper, say=say)

    assert texts(xml, "SpecifiedTradeSettlementPaymentMeans/TypeCode") == ["59"]
    named = [texts(xml, tag) for tag in ("DirectDebitMandateID", "CreditorReferenceID", "IBANID")]
    assert named == [["M-10001-1"], [CREDITOR_ID], [IBAN]]
    assert einvoices.findings(xml, einvoices.ZUGFERD_RULES) == []
    assert einvoices.findings(xrechnung_xml(paper, pdf=b"%PDF-", say=say), einvoices.XRECHNUNG_RULES) == []


@pytest.mark.parametrize(("has_mandate", "said"), [(True, DETAILS), (False, "GiroCode")])
def test_an_instalment_notice_says_how_they_are_paid(utility, has_mandate, said):
    contract = new_contract(tariff_with(plain_sheet()), START)
    if has_mandate:
        new_mandate(contract.customer)

    set_plan(contract, valid_from=date(2025, 2, 1), per_year=12, amount=Decimal(120), today=START, by=None)

    assert said in page_texts(bytes(document_of(Letter.objects.get()).content))[0]


def test_the_notice_for_a_later_mandate_lists_each_amount_with_its_day(utility):
    contract = with_plan(new_contract(tariff_with(plain_sheet()), START))
    book_instalments(today=date(2025, 1, 20))
    new_mandate(contract.customer, today=date(2025, 1, 20), holder="Oma <b>Muster</b>")

    text = only_page(Letter.objects.get())

    assert f"Kontoinhaber Oma <b>Muster</b> {DETAILS}" in text
    assert "06.02.2025 Abschlag 01/2025, Vertrag V10001 100,00 € 17.02.2025 Abschlag 02/2025" in text
    assert "an den Kontoinhaber weiter" in text


def test_the_letter_about_a_return_asks_for_the_amount_and_the_cost(utility):
    debited_contract()
    debit, day = collected(date(2025, 1, 10)).orders.get(), date(2025, 1, 20)
    return_debit(debit, day=day, reason_code="AC04", bank_cost=Decimal("4.50"), today=day, by=None)

    text = only_page(Letter.objects.get())

    assert "Das Konto ist aufgelöst" in text
    assert "V10001 100,00 € Bankentgelt für eine Rücklastschrift 4,50 € Zusammen 104,50 €" in text
    assert "Wir nutzen dieses Mandat nicht mehr" in text


def test_the_mandate_form_is_one_page_with_what_the_banks_prescribe(utility):
    contract = debited_contract()

    (text,) = page_texts(mandate_form_pdf(contract.customer, contract=contract))

    for part in (CREDITOR_ID, "Ich ermächtige", "acht Wochen", "wiederkehrend", "Vertrag V10001", "14 Tage vor"):
        assert part in text
