"""The one way to render a PDF. Templates extend pdf/letter.html or pdf/document.html."""

import atexit
import dataclasses
import io
import re
import threading
import zlib
from base64 import b64decode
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
INLINE_PNG = "data:image/png;base64,"
# They would print as missing glyphs, which PDF/A forbids. A tab would shift a column: templates write theirs as &#9;.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
# It prints nothing, but WeasyPrint would make a box of each and then throw it away.
_SPACE_BESIDE_A_BLOCK = re.compile(r"(?<=>)[ \n]+(?=</?(?:div|p|h[1-3]|table|thead|tbody|tr|t[dh])[ >])")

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


@dataclasses.dataclass(frozen=True, kw_only=True)
class _Logo:
    """WeasyPrint encodes a PNG anew for every document. So it lays out a blank JPEG, which then gets the pixels."""

    stand_in: bytes
    pixels: bytes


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

    html, logo = render_html(template, context, sender=sender), None
    if sender.logo_id:
        logo = _logo(bytes(Document.objects.values_list("content", flat=True).get(pk=sender.logo_id)))

    def finish(document: Any, pdf: Any) -> None:
        if twin:
            _announce(twin, pdf)
        _pack_streams(pdf, logo)

    with _one_at_a_time, without_garbage_collection():
        pdf: bytes = HTML(string=html, url_fetcher=fetcher({LOGO: logo.stand_in} if logo else {})).write_pdf(
            stylesheets=[_colours(sender.colour), *map(_stylesheet, ["document.css", *stylesheets])],
            font_config=_font_configuration(),
            finisher=finish,
            **({"pdf_variant": "pdf/a-3b", "attachments": [_attachment(twin)]} if twin else {}),
        )
    return pdf


def render_html(template: str, context: Mapping[str, object], *, sender: Sender) -> str:
    with translation.override("de"):
        html = render_to_string(template, {**context, "sender": sender})
    return _SPACE_BESIDE_A_BLOCK.sub("", _CONTROL_CHARACTERS.sub(" ", html))


def _attachment(twin: Twin) -> Any:
    """Attaching afterwards would mean reading and writing the whole PDF again."""
    from weasyprint import Attachment

    return Attachment(
        file_obj=io.BytesIO(twin.xml),
        url_fetcher=fetcher({}),
        name=twin.name,
        description=twin.name,
        created=(now := timezone.now()),
        modified=now,
        relationship="Alternative",
    )


def _announce(twin: Twin, pdf: Any) -> None:
    """WeasyPrint lists the file twice, guesses its type, and would put further XMP into a second rdf:RDF."""
    del pdf.catalog["AF"][1:]
    specification = _referred(pdf, pdf.catalog["AF"][0])
    specification["EF"]["UF"] = specification["EF"]["F"]
    _referred(pdf, specification["EF"]["F"]).extra["Subtype"] = "/text#2fxml"
    metadata = _referred(pdf, pdf.catalog["Metadata"])
    metadata.stream = [part.replace(b"</rdf:RDF>", twin.xmp + b"</rdf:RDF>") for part in metadata.stream]
    metadata.compress = False


def _pack_streams(pdf: Any, logo: _Logo | None) -> None:
    """WeasyPrint would take zlib's highest level, which needs five times as long to save 2 kB."""
    for stream in (one for one in pdf.objects if hasattr(one, "stream")):
        if stream.compress:
            stream.compress = False
            content = stream.data.partition(b"\nstream\n")[2].removesuffix(b"\nendstream")
            stream.stream, stream.extra["Filter"] = [zlib.compress(content, level=5)], "/FlateDecode"
        elif logo and stream.extra.get("Filter") == "/DCTDecode":
            stream.stream, stream.extra["Filter"] = [logo.pixels], "/FlateDecode"


def _referred(pdf: Any, reference: bytes) -> Any:
    return pdf.objects[int(reference.split()[0])]


def fetcher(assets: Mapping[str, bytes]) -> Any:
    """Knows the given assets and inline pictures, and nothing else: no network, no disk."""
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class AssetsOnly(URLFetcher):
        def fetch(self, url: str, headers: object = None) -> Any:
            if url.startswith(INLINE_PNG):
                return URLFetcherResponse(url, b64decode(url.removeprefix(INLINE_PNG)))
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
    return CSS(string=text, font_config=_font_configuration(), url_fetcher=fetcher(fonts))


@lru_cache(maxsize=8)
def _colours(colour: str) -> Any:
    from weasyprint import CSS

    return CSS(string=brand_css(colour), url_fetcher=fetcher({}))


@lru_cache(maxsize=4)
def _logo(png: bytes) -> _Logo:
    picture = on_white(png)
    Image.new("RGB", picture.size, "white").save(blank := io.BytesIO(), "JPEG")
    return _Logo(stand_in=blank.getvalue(), pixels=zlib.compress(picture.tobytes(), level=9))


def on_white(png: bytes) -> Image.Image:
    with Image.open(io.BytesIO(png), formats=["PNG"]) as logo:
        return Image.alpha_composite(Image.new("RGBA", logo.size, "white"), logo.convert("RGBA")).convert("RGB")
