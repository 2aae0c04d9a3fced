import re

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext

register = template.Library()

_QUIET_ZONE = 4


@register.filter
def qr_code(text: str) -> str:
    """An SVG of one path, which costs a PDF next to nothing."""
    import segno

    # EPC069-12 prescribes level M.
    code = segno.make_qr(text, error="m", mode="byte", encoding="utf-8", boost_error=False)
    runs = (
        f"M{run.start() + _QUIET_ZONE} {y}h{len(run[0])}v1h-{len(run[0])}z"
        for y, row in enumerate(code.matrix, start=_QUIET_ZONE)
        for run in re.finditer(b"\x01+", bytes(row))
    )
    return format_html(
        '<svg class="girocode" viewBox="0 0 {0} {0}" role="img" aria-label="{1}" shape-rendering="crispEdges">'
        '<path fill="#fff" d="M0 0h{0}v{0}H0z"/><path fill="#000" d="{2}"/></svg>',
        len(code.matrix) + 2 * _QUIET_ZONE,
        gettext("GiroCode for your banking app"),
        "".join(runs),
    )
