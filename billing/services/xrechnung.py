"""A bill as XRechnung, for public bodies."""

from django.utils import translation
from stdnum.de import leitweg

from billing.einvoice.formats import check_xrechnung, xrechnung_xml
from billing.models import Bill
from billing.queries.papers import paper_of
from billing.services.letters import document_of
from core.i18n import say
from core.models import Document
from core.queries import the_utility
from core.values import replace


def leitweg_id_of(bill: Bill) -> str:
    """The customer's of today comes first: it routes the bill, and is often given or corrected only afterwards."""
    return leitweg.compact(bill.customer.leitweg_id or bill.recipient.leitweg_id) if bill.recipient else ""


def xrechnung_of(bill: Bill) -> Document:
    """Made anew each time, and not stored. The caller has checked who may see it."""
    paper = paper_of(bill)
    # A bill never changes, so a phone number that it lacks could otherwise never be added.
    phone = the_utility().phone or paper.sender.phone
    paper = replace(
        paper,
        sender=replace(paper.sender, phone=phone),
        recipient=paper.recipient and replace(paper.recipient, leitweg_id=leitweg_id_of(bill)),
    )
    check_xrechnung(paper)
    pdf = bytes(document_of(bill.letter).content)
    with translation.override("de"):
        xml = xrechnung_xml(paper, pdf=pdf, say=say)
    return Document(name=f"xrechnung-{bill.number}.xml", content=xml, content_type="application/xml")
