import io
import zipfile
from collections.abc import Sequence

from django.http import HttpResponse, HttpResponseGone
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header

from core.models import Document


def download(*, name: str, content: bytes, content_type: str) -> HttpResponse:
    """Always an attachment, so that no stored file is shown as a page of this site."""
    disposition = content_disposition_header(as_attachment=True, filename=name) or "attachment"
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(content, content_type=content_type, headers=headers)


def download_document(document: Document) -> HttpResponse:
    if document.purged_date:
        return HttpResponseGone(render_to_string("410.html", {"day": document.purged_date}))
    return download(name=document.name, content=bytes(document.content), content_type=document.content_type)


def download_together(documents: Sequence[Document], *, name: str) -> HttpResponse:
    """As one zip archive, unless one of them has been purged."""
    if purged := next((document for document in documents if document.purged_date), None):
        return download_document(purged)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for document in documents:
            archive.writestr(document.name, bytes(document.content))
    return download(name=name, content=content.getvalue(), content_type="application/zip")
