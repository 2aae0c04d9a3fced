"""Shades of the utility's colour that stay readable, whichever colour it chose."""

import re

DEFAULT = "#0f5c6e"
# WCAG asks for 4.5 against the background; this leaves room for the tinted ones.
_CONTRAST_ON_WHITE = 5.5

Rgb = tuple[int, ...]


def brand_css(colour: str) -> str:
    """`--brand` as chosen, for ornament; `--brand-ink` for text and buttons; `--brand-wash` for backgrounds."""
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise ValueError(f"{colour!r} is no colour.")
    ink = chosen = tuple(bytes.fromhex(colour[1:]))
    while 1.05 / (_luminance(ink) + 0.05) < _CONTRAST_ON_WHITE:
        ink = tuple(channel * 19 // 20 for channel in ink)
    wash = tuple(255 - (255 - channel) * 8 // 100 for channel in chosen)
    return f":root {{ --brand: {_hex(chosen)}; --brand-ink: {_hex(ink)}; --brand-wash: {_hex(wash)}; }}\n"


def _luminance(colour: Rgb) -> float:
    shares = (channel / 255 for channel in colour)
    red, green, blue = (share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _hex(colour: Rgb) -> str:
    return f"#{bytes(colour).hex()}"
