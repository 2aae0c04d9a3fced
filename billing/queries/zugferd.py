"""The e-invoice inside a bill's PDF."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils import translation

from billing.einvoice.formats import zugferd_xml
from billing.einvoice.text import plain
from billing.presentation.paper import Paper, title_of
from core.i18n import say


def with_einvoice(pdf: bytes, *, paper: Paper) -> bytes:
    """Makes ZUGFeRD of a PDF/A-3."""
    from facturx import generate_from_file

    name = title_of(paper.kind, paper.period, paper.statement, number=paper.number, is_corrected=bool(paper.corrects))
    with translation.override("de"):
        xml, title = zugferd_xml(paper, say=say), plain(say(name))
    # Unless it gets a path to write to, factur-x leaves the old file's first bytes in front of the new one.
    with TemporaryDirectory() as folder:
        result = Path(folder) / "bill.pdf"
        generate_from_file(
            io.BytesIO(pdf),
            xml,
            output_pdf_file=str(result),
            flavor="factur-x",
            level="en16931",
            check_xsd=False,
            check_schematron=False,
            pdf_metadata={"title": title, "subject": title, "author": plain(paper.sender.name)},
            lang="de-DE",
            afrelationship="alternative",
            xmp_compression=False,
        )
        return result.read_bytes()
