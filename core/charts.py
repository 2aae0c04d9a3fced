"""Line and bar charts as SVG. They need no script and no style sheet."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from html import escape
from itertools import groupby
from math import ceil, floor

from core.money import Exact, shortest
from core.notation import format_number

_COLOURS = ("#1d4ed8", "#c2410c", "#047857", "#7e22ce", "#57534e")
_DASHES = ("none", "7 3", "2 3", "9 3 2 3")
_INK, _GRID, _SHADE = "#374151", "#e5e7eb", "#fef3c7"
_LETTER_WIDTH, _LINE_HEIGHT = 7, 18
_MOST_STEPS = 5
_MOST_DOTS = 40


class Svg(str):
    """All text in it is escaped, so a template prints it as it is."""

    def __html__(self) -> str:
        return self


@dataclass(frozen=True)
class Plot:
    """One value for each label of the chart, or None for a gap. `hollow` are the positions of uncertain values."""

    name: str
    values: Sequence[Exact | None]
    hollow: Collection[int] = ()
    colour: str = ""


@dataclass(frozen=True)
class _Frame:
    left: int
    right: int
    top: int
    bottom: int
    slots: int
    ticks: Sequence[Fraction]

    @cached_property
    def slot(self) -> Fraction:
        return Fraction(self.right - self.left, self.slots)

    def x(self, position: int) -> Fraction:
        return self.left + Fraction((self.right - self.left) * (2 * position + 1), 2 * self.slots)

    @cached_property
    def _scale(self) -> Fraction:
        return (self.bottom - self.top) / (self.ticks[-1] - self.ticks[0])

    @cached_property
    def zero(self) -> Fraction:
        return self.bottom + self.ticks[0] * self._scale

    def y(self, value: Exact) -> Fraction:
        return self.zero - Fraction(value) * self._scale


def chart(
    *,
    title: str,
    labels: Sequence[str],
    lines: Sequence[Plot] = (),
    bars: Sequence[Plot] = (),
    unit: str = "",
    shaded: Collection[int] = (),
    language: str = "de",
    width: int = 640,
    height: int = 240,
) -> Svg:
    """Empty if there is no value. `title` and all values are the text alternative; `shaded` positions stand out.

    Bars always start at zero. Several plots get a legend.
    """
    plots = [*bars, *lines]
    if any(len(plot.values) != len(labels) for plot in plots):
        raise ValueError("A plot needs one value for each label.")
    values = [Fraction(value) for plot in plots for value in plot.values if value is not None]
    if not values:
        return Svg()
    ticks = _ticks([*values, Fraction(0)] if bars else values)
    places = max(len(f"{shortest(tick, 12):f}".partition(".")[2]) for tick in ticks)
    tick_texts = [format_number(tick, language=language, places=places) for tick in ticks]
    colours = [plot.colour or _COLOURS[number % len(_COLOURS)] for number, plot in enumerate(plots)]
    legend = list(_legend_places(plots, width=width)) if len(plots) > 1 else []
    frame = _Frame(
        left=_LETTER_WIDTH * max(map(len, tick_texts)) + 10,
        right=width - 8,
        top=_LINE_HEIGHT + 8 if unit else 10,
        bottom=height - _LINE_HEIGHT - 4,
        slots=len(labels),
        ticks=ticks,
    )
    parts = [f"<title>{escape(title)}</title><desc>{escape(_in_words(plots, labels, unit, language))}</desc>"]
    parts += _background(frame, labels=labels, tick_texts=tick_texts, shaded=shaded)
    if unit:
        parts.append(_text(unit, x=0, y=12))
    for number, plot in enumerate(bars):
        parts += _bars(plot, frame, colour=colours[number], number=number, count=len(bars))
    for number, plot in enumerate(lines):
        parts += _line(plot, frame, colour=colours[len(bars) + number], dashes=_DASHES[number % len(_DASHES)])
    for number, (x, row) in enumerate(legend):
        y, is_bar = height + _LINE_HEIGHT * row + 10, number < len(bars)
        dashes = "none" if is_bar else _DASHES[(number - len(bars)) % len(_DASHES)]
        stroke = {"stroke": colours[number], "stroke_width": 10 if is_bar else 2, "stroke_dasharray": dashes}
        parts += [_tag("line", x1=x, x2=x + 20, y1=y, y2=y, **stroke), _text(plots[number].name, x=x + 26, y=y + 4)]
    full_height = height + (_LINE_HEIGHT * (legend[-1][1] + 1) + 2 if legend else 0)
    return Svg(
        f'<svg xmlns="http://www.w3.org/2000/svg" class="v-chart" role="img" viewBox="0 0 {width} {full_height}" '
        f'width="100%" font-family="inherit" font-size="12">{"".join(parts)}</svg>'
    )


def _ticks(values: Sequence[Fraction]) -> list[Fraction]:
    """Round steps of 1, 2 or 5 times a power of ten that enclose the values."""
    low, high = min(values), max(values)
    if low == high:
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if low else (low, Fraction(1))
    power = Fraction(1, 10**6)
    while 5 * power * _MOST_STEPS < high - low:
        power *= 10
    step = next(power * times for times in (1, 2, 5) if power * times * _MOST_STEPS >= high - low)
    return [step * number for number in range(floor(low / step), ceil(high / step) + 1)]


def _background(
    frame: _Frame, *, labels: Sequence[str], tick_texts: Sequence[str], shaded: Collection[int]
) -> Iterator[str]:
    for is_shaded, run in groupby(range(frame.slots), key=lambda position: position in shaded):
        if is_shaded:
            positions = list(run)
            x, width = frame.left + frame.slot * positions[0], frame.slot * len(positions)
            yield _tag("rect", x=x, y=frame.top, width=width, height=frame.bottom - frame.top, fill=_SHADE)
    for tick, text in zip(frame.ticks, tick_texts, strict=True):
        y = frame.y(tick)
        yield _tag("line", x1=frame.left, x2=frame.right, y1=y, y2=y, stroke=_GRID if tick else _INK)
        yield _text(text, x=frame.left - 6, y=y + 4, anchor="end")
    room = _LETTER_WIDTH * max(map(len, labels)) + 10
    needed = ceil(room / frame.slot)
    # Steps that divide a year keep monthly labels on the same months.
    every = next((step for step in (1, 2, 3, 4, 6) if step >= needed), 12 * ceil(Fraction(needed, 12)))
    for position in range(0, frame.slots, every):
        half = Fraction(_LETTER_WIDTH * len(labels[position]), 2)
        x = min(max(frame.x(position), half), frame.right + 8 - half)
        yield _text(labels[position], x=x, y=frame.bottom + _LINE_HEIGHT, anchor="middle")


def _bars(plot: Plot, frame: _Frame, *, colour: str, number: int, count: int) -> Iterator[str]:
    width = min(frame.slot * Fraction(3, 4) / count, Fraction(64))
    shift = width * (number - Fraction(count, 2))
    for position, value in enumerate(plot.values):
        if value is not None:
            top, bottom = sorted([frame.y(value), frame.zero])
            x = frame.x(position) + shift
            fill = "white" if position in plot.hollow else colour
            yield _tag("rect", x=x, y=top, width=width, height=bottom - top, fill=fill, stroke=colour)


def _line(plot: Plot, frame: _Frame, *, colour: str, dashes: str) -> Iterator[str]:
    for _, run in groupby(enumerate(plot.values), key=lambda pair: pair[1] is None):
        points = {position: (frame.x(position), frame.y(value)) for position, value in run if value is not None}
        if len(points) > 1:
            path = " ".join(f"{shortest(x, 1)},{shortest(y, 1)}" for x, y in points.values())
            yield _tag("polyline", points=path, fill="none", stroke=colour, stroke_width=2, stroke_dasharray=dashes)
        for position, (x, y) in points.items():
            if position in plot.hollow or len(points) == 1 or frame.slots <= _MOST_DOTS:
                yield _tag(
                    "circle", cx=x, cy=y, r=3, fill="white" if position in plot.hollow else colour, stroke=colour
                )


def _legend_places(plots: Sequence[Plot], *, width: int) -> Iterator[tuple[int, int]]:
    x = row = 0
    for plot in plots:
        room = _LETTER_WIDTH * len(plot.name) + 40
        if x and x + room > width:
            x, row = 0, row + 1
        yield x, row
        x += room


def _in_words(plots: Sequence[Plot], labels: Sequence[str], unit: str, language: str) -> str:
    sentences = []
    for plot in plots:
        pairs = zip(labels, plot.values, strict=True)
        figures = [f"{label}: {format_number(value, language=language)}" for label, value in pairs if value is not None]
        sentences.append(f"{plot.name}{f' ({unit})' if unit else ''}. {'; '.join(figures)}.")
    return " ".join(sentences)


def _text(text: str, *, x: Exact, y: Exact, anchor: str = "start") -> str:
    return _tag("text", escape(text), x=x, y=y, fill=_INK, text_anchor=anchor)


def _tag(name: str, content: str = "", /, **attributes: Exact | str) -> str:
    written = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else shortest(value, 1)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{content}</{name}>"
