"""ZUGFeRD and XRechnung: the same terms, as a UN/CEFACT Cross Industry Invoice.

factur-x is imported where it is used, so that only a process that writes e-invoices pays for it. Its Schematron check
stays off: it would post the bill to a server.
"""

from collections.abc import Callable

from stdnum.de import leitweg

from billing.einvoice.invoice import business_terms
from billing.einvoice.text import Terms, written
from billing.presentation.paper import Paper
from core.messages import Message, Refusal

Say = Callable[[Message], str]

_EN_16931 = b"urn:cen.eu:en16931:2017"
_XRECHNUNG = _EN_16931 + b"#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0"
_BILLING_PROCESS = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"


def zugferd_xml(paper: Paper, *, say: Say) -> bytes:
    return _xml(business_terms(paper), say)


def check_xrechnung(paper: Paper) -> None:
    """What XRechnung needs beyond EN 16931 and a bill may lack (BR-DE-6, BR-DE-15, BR-DE-27)."""
    if paper.recipient is None:
        raise Refusal("The personal data of bill %(number)s have been erased.", number=paper.number)
    leitweg_id = paper.recipient.leitweg_id
    if not leitweg_id:
        raise Refusal("An XRechnung needs a Leitweg-ID. The utility enters it in the customer's record.")
    if not leitweg.is_valid(leitweg_id):
        raise Refusal(
            "The Leitweg-ID “%(id)s” has the wrong form or wrong check digits. "
            "The utility corrects it in the customer's record.",
            id=leitweg_id,
        )
    if sum(map(str.isdigit, paper.sender.phone)) < 3:
        raise Refusal("An XRechnung needs the utility's phone number. An administrator enters it in its details.")


def xrechnung_xml(paper: Paper, *, pdf: bytes, say: Say) -> bytes:
    """The PDF is attached, for the readings, the statutory information and the table of instalments."""
    check_xrechnung(paper)
    attachment = {
        "BT-122": paper.number,
        "BT-123": Message("The bill with readings, instalments and further information"),
        "BT-125": pdf,
        "BT-125-1": "application/pdf",
        "BT-125-2": f"{paper.number}.pdf",
    }
    xml = _xml(business_terms(paper) | {"BT-23": _BILLING_PROCESS, "BG-24": [attachment]}, say)
    # factur-x knows only its own guidelines. The guideline stands before any other text.
    return xml.replace(_EN_16931, _XRECHNUNG, 1)


def _xml(terms: Terms, say: Say) -> bytes:
    from facturx import generate_cii_xml

    xml: bytes = generate_cii_xml(written(terms, say), level="en16931", check_xsd=True, check_schematron=False)
    return xml
