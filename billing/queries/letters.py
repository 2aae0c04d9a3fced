"""Who can be reached in the portal, and what goes to the post."""

import io
from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet

from billing.calculation.due_dates import PaymentTerms
from billing.models import Delivery, Letter, PrintFile
from core.pdf import current_sender, render_pdf
from core.queries import the_utility

LEAST_DAYS_TO_PAY = 14
"""AVBFernwärmeV § 27(1)."""
_A4_POINTS = (595, 842)


def earliest_due_date(posted: date) -> date:
    utility = the_utility()
    terms = PaymentTerms(payment_days=LEAST_DAYS_TO_PAY, postal_days=utility.postal_days, state=utility.state)
    return terms.due_date(posted)


def too_late(print_file: PrintFile, *, posted: date) -> QuerySet[Letter]:
    """Its letters that would arrive less than two weeks before the due date that they name."""
    standing = Letter.objects.filter(deliveries__print_file=print_file, bill__cancellation=None)
    return standing.filter(due_date__lt=earliest_due_date(posted))


def merged_pdf(print_file: PrintFile) -> bytes:
    """Blank pages make each letter start on a new sheet when it is printed on both sides."""
    # Only this download should pay for the import.
    from pypdf import PdfReader, PdfWriter

    writer = PdfWriter()
    deliveries = print_file.deliveries.select_related("letter__document").order_by("letter__customer", "letter")
    for delivery in deliveries.filter(letter__document__purged_date=None).iterator(chunk_size=50):
        for pdf in _sheets(delivery):
            for page in PdfReader(io.BytesIO(pdf)).pages:
                writer.add_page(page)
            if len(writer.pages) % 2:
                writer.add_blank_page()
    if not writer.pages:
        # All its letters have been erased, and a PDF needs a page.
        writer.add_blank_page(*_A4_POINTS)
    writer.write(buffer := io.BytesIO())
    return buffer.getvalue()


def _sheets(delivery: Delivery) -> Iterator[bytes]:
    letter = delivery.letter
    if address := delivery.new_address:
        yield render_pdf("billing/cover_pdf.html", {"recipient": address, "letter": letter}, sender=current_sender())
    assert letter.document
    yield bytes(letter.document.content)
