import io
import re
from base64 import b64encode
from collections.abc import Sequence

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext
from PIL import Image, ImageOps

from core.pdf import INLINE_PNG

register = template.Library()

_QUIET_ZONE = 4
_PIXELS_A_MODULE = 4


@register.filter
def qr_code(text: str) -> str:
    """An SVG of one path."""
    matrix = _matrix(text)
    rows = (f"M{_QUIET_ZONE} {y}.5{_strokes(bytes(row))}" for y, row in enumerate(matrix, start=_QUIET_ZONE))
    return format_html(
        '<svg class="girocode" viewBox="0 0 {0} {0}" role="img" aria-label="{1}" shape-rendering="crispEdges">'
        '<path fill="#fff" d="M0 0h{0}v{0}H0z"/><path fill="none" stroke="#000" d="{2}"/></svg>',
        len(matrix) + 2 * _QUIET_ZONE,
        gettext("GiroCode for your banking app"),
        "".join(rows),
    )


@register.filter
def qr_image(text: str) -> str:
    """The address of a PNG that holds its own data. As a path, the code would cost a PDF as much as ten lines."""
    matrix = _matrix(text)
    code = Image.frombytes("L", (len(matrix), len(matrix)), b"".join(matrix)).point([255, *[0] * 255])
    framed = ImageOps.expand(code, _QUIET_ZONE, "white")
    ImageOps.scale(framed, _PIXELS_A_MODULE, Image.Resampling.NEAREST).save(png := io.BytesIO(), "PNG")
    return INLINE_PNG + b64encode(png.getvalue()).decode()


def _matrix(text: str) -> Sequence[bytearray]:
    import segno

    # EPC069-12 prescribes level M.
    return segno.make_qr(text, error="m", mode="byte", encoding="utf-8", boost_error=False).matrix


def _strokes(row: bytes) -> str:
    return "".join(f"m{len(light)} 0h{len(dark)}" for light, dark in re.findall(b"(\x00*)(\x01+)", row))
