"""Announcing a price sheet, its PDF, and the terms of supply."""

from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.utils.text import slugify

from core.messages import Refusal
from core.models import User
from core.pdf import current_sender, render_pdf
from core.periods import add_months
from core.roles import Role, service
from core.services.documents import PDF, Upload, store_document, store_upload
from core.services.records import locked, save_valid
from tariffs.models import Announcement, SheetPdf, SheetVersion, SupplyTerms
from tariffs.queries.publication import shown_sheet
from tariffs.queries.timeline import stage_of


@dataclass(frozen=True)
class Pdf:
    name: str
    content: bytes


@service(Role.OPERATOR)
def record_announcement(
    version: SheetVersion, *, day: date, place: str, proof: Upload | None = None, today: date, by: User | None
) -> Announcement:
    version = locked(version)
    if not version.is_approved:
        raise Refusal("Only an approved price sheet can be announced.")
    if day > today:
        raise Refusal("%(day)s is still to come. Record the announcement once it has appeared.", day=day)
    if version.resolution_date and day < version.resolution_date:
        raise Refusal(
            "The prices were only decided on %(decided)s, so they cannot have been announced on %(day)s.",
            decided=version.resolution_date,
            day=day,
        )
    if day < add_months(version.valid_from, -12):
        raise Refusal("%(day)s is more than a year before the price sheet starts. Check the year.", day=day)
    if version.announcements.filter(date=day, place__iexact=place.strip()).exists():
        raise Refusal("This announcement has been recorded already.")
    first = version.announcements.first()
    if first and day < first.date:
        raise Refusal(
            "The announcement of %(day)s has been recorded as the first, and bills rely on it. If that day is wrong, "
            "have a copy of the price sheet approved from the same first day, and record the right day there.",
            day=first.date,
        )
    document = store_upload(proof) if proof else None
    return save_valid(Announcement(version=version, date=day, place=place.strip(), proof=document, recorded_by=by))


def sheet_pdf(version: SheetVersion) -> Pdf:
    """An approved version's is rendered when it is first asked for, and kept. A draft's is never stored."""
    if not version.is_approved:
        return _rendered(version)
    stored = SheetPdf.objects.filter(version=version).select_related("document")
    if (kept := stored.first()) is None:
        with transaction.atomic():
            # Whoever asks meanwhile waits here instead of rendering it too.
            locked(version)
            if (kept := stored.first()) is None:
                pdf = _rendered(version)
                document = store_document(name=pdf.name, content=pdf.content)
                kept = SheetPdf.objects.create(version=version, document=document)
    return Pdf(kept.document.name, bytes(kept.document.content))


def _rendered(version: SheetVersion) -> Pdf:
    stage = stage_of(version)
    context = {
        "shown": shown_sheet(version, vat_day=version.valid_from, language="de"),
        "must_be_announced": stage and stage.effect.must_be_announced,
    }
    stylesheets = ["price_sheet.css"] if version.is_approved else ["price_sheet.css", "price_sheet_draft.css"]
    content = render_pdf("pdf/prices/sheet.html", context, sender=current_sender(), stylesheets=stylesheets)
    kind = "preisblatt" if version.is_approved else "entwurf-preisblatt"
    return Pdf(f"{kind}-{slugify(str(version.tariff))}-{version.valid_from}.pdf", content)


@service(Role.OPERATOR)
def publish_terms(terms: SupplyTerms, *, upload: Upload, by: User | None) -> SupplyTerms:
    terms.title, terms.document = terms.title.strip(), store_upload(upload)
    if terms.document.content_type != PDF:
        raise Refusal("“%(name)s” is no PDF file.", name=upload.name)
    return save_valid(terms)
