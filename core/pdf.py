"""The one way to render a PDF. Templates extend pdf/letter.html or pdf/document.html."""

import atexit
import dataclasses
import io
import re
import threading
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import timezone, translation
from PIL import Image

from core.bulk import without_garbage_collection
from core.colours import brand_css
from core.models import Document, Utility
from core.parties import Sender
from core.queries import the_utility

FONT_DIR = files("font_source_sans_pro") / "files"
FONTS = {"asset:regular": "SourceSansPro-Regular.ttf", "asset:semibold": "SourceSansPro-Semibold.ttf"}
LOGO = "asset:logo"
# They would print as missing glyphs, which PDF/A forbids.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
# It prints nothing, but WeasyPrint would make a box of each and then throw it away.
_SPACE_BESIDE_A_BLOCK = re.compile(r"(?<=>)[ \n]+(?=</?(?:p|h[1-3]|table|thead|tbody|tr|t[dh])[ >])")

# All renderings share one Pango font map, which is not safe across threads.
_one_at_a_time = threading.Lock()


def current_sender() -> Sender:
    return sender_of(the_utility())


def sender_of(utility: Utility) -> Sender:
    return Sender(**{name: getattr(utility, name) for name in Sender.__struct_fields__})


@dataclasses.dataclass(frozen=True, kw_only=True)
class Twin:
    """The document once more as XML, for machines."""

    name: str
    xml: bytes
    xmp: bytes
    """The `rdf:Description` elements that announce it."""


def render_pdf(
    template: str,
    context: Mapping[str, object],
    *,
    sender: Sender,
    stylesheets: Sequence[str] = (),
    twin: Twin | None = None,
) -> bytes:
    """Always in German. `stylesheets` are further files in static/vorlauf/pdf. With a `twin` it is a PDF/A-3b."""
    # Importing WeasyPrint takes most of a second, which only a process that renders should pay.
    from weasyprint import HTML

    html, assets = render_html(template, context, sender=sender), {}
    if sender.logo_id:
        assets[LOGO] = on_white(bytes(Document.objects.values_list("content", flat=True).get(pk=sender.logo_id)))
    with _one_at_a_time, without_garbage_collection():
        pdf: bytes = HTML(string=html, url_fetcher=_fetcher(assets)).write_pdf(
            stylesheets=[_colours(sender.colour), *map(_stylesheet, ["document.css", *stylesheets])],
            font_config=_font_configuration(),
            **(_embedding(twin) if twin else {}),
        )
    return pdf


def render_html(template: str, context: Mapping[str, object], *, sender: Sender) -> str:
    with translation.override("de"):
        html = render_to_string(template, {**context, "sender": sender})
    return _SPACE_BESIDE_A_BLOCK.sub("", _CONTROL_CHARACTERS.sub(" ", html))


def _embedding(twin: Twin) -> dict[str, Any]:
    """WeasyPrint's options. Attaching afterwards would mean reading and writing the whole PDF again."""
    from weasyprint import Attachment

    def finish(document: Any, pdf: Any) -> None:
        # WeasyPrint lists the file twice, guesses its type, and would put further XMP into a second rdf:RDF.
        del pdf.catalog["AF"][1:]
        specification = _referred(pdf, pdf.catalog["AF"][0])
        specification["EF"]["UF"] = specification["EF"]["F"]
        _referred(pdf, specification["EF"]["F"]).extra["Subtype"] = "/text#2fxml"
        metadata = _referred(pdf, pdf.catalog["Metadata"])
        metadata.stream = [part.replace(b"</rdf:RDF>", twin.xmp + b"</rdf:RDF>") for part in metadata.stream]
        metadata.compress = False

    attachment = Attachment(
        file_obj=io.BytesIO(twin.xml),
        url_fetcher=_fetcher({}),
        name=twin.name,
        description=twin.name,
        created=(now := timezone.now()),
        modified=now,
        relationship="Alternative",
    )
    return {"pdf_variant": "pdf/a-3b", "attachments": [attachment], "finisher": finish}


def _referred(pdf: Any, reference: bytes) -> Any:
    return pdf.objects[int(reference.split()[0])]


def _fetcher(assets: Mapping[str, bytes]) -> Any:
    """Knows the given assets and nothing else: no network, no disk."""
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class AssetsOnly(URLFetcher):
        def fetch(self, url: str, headers: object = None) -> Any:
            if url not in assets:
                raise ValueError("A PDF may load only Vorlauf's own assets.")
            return URLFetcherResponse(url, assets[url])

    return AssetsOnly()


@cache
def _font_configuration() -> Any:
    from weasyprint.text.fonts import FontConfiguration

    # It removes its temporary folder when it is freed, which fails once Python has begun to shut down.
    atexit.register(_font_configuration.cache_clear)
    return FontConfiguration()


@cache
def _stylesheet(name: str) -> Any:
    from weasyprint import CSS

    text = (settings.ASSETS_DIR / "static" / "vorlauf" / "pdf" / name).read_text(encoding="utf-8")
    fonts = {url: (FONT_DIR / file).read_bytes() for url, file in FONTS.items() if url in text}
    return CSS(string=text, font_config=_font_configuration(), url_fetcher=_fetcher(fonts))


@lru_cache(maxsize=8)
def _colours(colour: str) -> Any:
    from weasyprint import CSS

    return CSS(string=brand_css(colour), url_fetcher=_fetcher({}))


@lru_cache(maxsize=4)
def on_white(png: bytes) -> bytes:
    """WeasyPrint encodes a PNG anew for every document, and a transparent one twice."""
    with Image.open(io.BytesIO(png), formats=["PNG"]) as logo:
        paper = Image.alpha_composite(Image.new("RGBA", logo.size, "white"), logo.convert("RGBA"))
    paper.convert("RGB").save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()
