"""The one way to store a file."""

import hashlib
import re
from dataclasses import dataclass

from core.messages import Refusal
from core.models import Document

MAX_UPLOAD_BYTES = 10 * 1024 * 1024

PDF = "application/pdf"
_SIGNATURES = {b"%PDF-": PDF, b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


def store_document(*, name: str, content: bytes, content_type: str = PDF) -> Document:
    return Document.objects.create(
        name=re.sub(r"[\x00-\x1f\x7f/\\]", "_", name)[-200:],
        content=content,
        content_type=content_type,
        sha256=hashlib.sha256(content).hexdigest(),
    )


def checked_type(upload: Upload) -> str:
    """Of a scan or a photo. It is taken from the content, never from the name."""
    if len(upload.content) > MAX_UPLOAD_BYTES:
        raise Refusal("A file may have at most %(limit)s MB.", limit=MAX_UPLOAD_BYTES // 1024 // 1024)
    for signature, content_type in _SIGNATURES.items():
        if upload.content.startswith(signature):
            return content_type
    raise Refusal("“%(name)s” is no PDF, PNG or JPEG file.", name=upload.name)


def store_upload(upload: Upload) -> Document:
    return store_document(name=upload.name, content=upload.content, content_type=checked_type(upload))
