"""Right-aligned columns inside one run of text. WeasyPrint needs as long for a table cell as for such a whole line."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import repeat

from core.pdf import FONT_DIR, FONTS

_FIGURE_SPACE, _NARROW_SPACE = "\N{FIGURE SPACE}", "\N{NARROW NO-BREAK SPACE}"
_UNITS_TO_THE_EM = 1000
_MM_A_POINT = 25.4 / 72
# The widths leave out kerning, and a tab needs some room of its own.
_MM_TO_SPARE = 2
# WeasyPrint 70 takes Pango's 1,024ths for thousandths when it draws a tab.
_TAB_STRETCH = 1.024


@dataclass(frozen=True)
class Type:
    """The PDFs' font in one size and weight."""

    points: float
    is_bold: bool = False

    def fits(self, label: str, *, tab_mm: float) -> bool:
        """Whether the label surely ends before the tab stop. A letter from another font may have any width."""
        return _widths(self.is_bold).keys() >= set(label) and self._width(label) <= self._units(tab_mm - _MM_TO_SPARE)

    def after_tab(self, label: str, *, tab_mm: float, text: str = "", cells: Iterable[tuple[str, float]] = ()) -> str:
        """What follows a label that fits, and its tab: the text, then each cell so that it ends at its millimetre.

        A cell that is too wide pushes the later ones.
        """
        widths, used = _widths(self.is_bold), self._width(label)
        start = used + round((self._units(tab_mm) - used) * _TAB_STRETCH)
        line = _NARROW_SPACE * round(used * (_TAB_STRETCH - 1) / widths[_NARROW_SPACE]) + text
        for cell, end in cells:
            if cell:
                line += _spaces(self._units(end) - start - self._width(line + cell), widths) + cell
        return line

    def _width(self, text: str) -> int:
        return sum(map(_widths(self.is_bold).get, text, repeat(_UNITS_TO_THE_EM)))

    def _units(self, mm: float) -> int:
        return round(mm / _MM_A_POINT / self.points * _UNITS_TO_THE_EM)


def _spaces(gap: int, widths: Mapping[str, int]) -> str:
    """At least one. Wide ones fill most of the gap; the mix of two narrower kinds meets the rest to 0.05 mm."""
    wide = max(0, gap - _UNITS_TO_THE_EM) // widths[_FIGURE_SPACE]
    rest, plain, narrow = max(gap - wide * widths[_FIGURE_SPACE], widths[" "]), widths[" "], widths[_NARROW_SPACE]
    count = min(range(1, rest // plain + 1), key=lambda count: (rest - count * plain) % narrow)
    return " " * count + _FIGURE_SPACE * wide + _NARROW_SPACE * ((rest - count * plain) // narrow)


@cache
def _widths(is_bold: bool) -> dict[str, int]:
    from fontTools.ttLib import TTFont

    with (FONT_DIR / FONTS["asset:semibold" if is_bold else "asset:regular"]).open("rb") as file:
        font = TTFont(file)
        return {chr(code): font["hmtx"][glyph][0] for code, glyph in font.getBestCmap().items() if code >= ord(" ")}
