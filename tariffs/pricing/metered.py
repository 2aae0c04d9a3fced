"""Lines for heat and other metered quantities, whose tiers are filled once and then shared between segments."""

from collections import defaultdict
from collections.abc import Container, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from core.derivation import Step, step
from core.messages import Refusal
from core.money import product, shortest, split_by_counts, whole_numbers
from core.periods import Period
from core.values import Value
from tariffs.pricing.figures import Accrued, Figures
from tariffs.pricing.lines import Line, make_line
from tariffs.pricing.portions import Portion, portions_of
from tariffs.pricing.segments import Segment, charged_periods, component_cuts
from tariffs.pricing.shares import DegreeDays, degree_day_share, time_share
from tariffs.pricing.sheet import KWH, Component, Per
from tariffs.pricing.supply import Supply


class Slice(Value, frozen=True):
    """Days of one segment on which the same components are charged, and what was used on them."""

    segment: int
    period: Period
    year_share: Fraction
    quantity: Decimal
    between_readings: Accrued
    """What was read for the stretch that it is part of."""


def year_share(supply: Supply, figure: str, period: Period) -> Fraction:
    return _year_share(period, figure, supply.degree_days)


def _year_share(period: Period, figure: str, degree_days: DegreeDays) -> Fraction:
    """Heat is seasonal and goes by degree days. Water goes by the days of each month."""
    if figure == KWH:
        return degree_day_share(period, degree_days)
    return sum((Fraction(part.days, month.days) for part, month in period.by_month()), Fraction(0)) / 12


def metered_lines(supply: Supply, segments: Sequence[Segment]) -> dict[tuple[int, str], list[Line]]:
    """The lines by segment number and component."""
    if len(segments) == 1 and all(one.is_always_charged for one in segments[0].components):
        return _undivided_lines(segments[0])
    slices: dict[str, list[Slice]] = {}
    groups: dict[tuple[object, ...], list[tuple[Slice, Component]]] = defaultdict(list)
    for number, segment in enumerate(segments):
        for component in segment.components:
            figure = component.charged_on
            if not figure or not segment.sheet.is_metered(figure):
                continue
            if figure not in slices:
                slices[figure] = _slices(supply, segments, figure)
            for piece in slices[figure]:
                if piece.segment == number and component.is_charged_on(piece.period.start):
                    groups[component.shape].append((piece, component))
    lines: dict[tuple[int, str], list[Line]] = {}
    for members in groups.values():
        lines |= _group_lines(supply, segments, members)
    return lines


def _undivided_lines(segment: Segment) -> dict[tuple[int, str], list[Line]]:
    """The same lines with less work, where there is nothing to share."""
    figures, period, sheet = segment.figures, segment.period, segment.sheet
    lines = {}
    for component in segment.components:
        if (figure := component.charged_on) and sheet.is_metered(figure):
            _refuse_unless_given(figure, figures.accrued)
            unit, percent = sheet.unit_of(figure), segment.vat_percent[component.vat]
            lines[0, component.key] = [
                make_line(
                    component,
                    portion,
                    quantity_unit=unit,
                    vat_percent=percent,
                    period=period,
                    share=time_share(period, Per.YEAR, sheet) if portion.is_flat else None,
                )
                for portion in portions_of(component, figures)
                if portion.quantity
            ]
    return lines


def _refuse_unless_given(figure: str, given: Container[str]) -> None:
    if figure not in given:
        raise Refusal("The price depends on the metered quantity “%(key)s”, which is not given.", key=figure)


def _slices(supply: Supply, segments: Sequence[Segment], figure: str) -> list[Slice]:
    _refuse_unless_given(figure, supply.consumption)
    consumption = supply.consumption[figure]
    known = {**consumption.running, supply.period.end: consumption.total}
    slices: list[Slice] = []
    waiting: list[tuple[int, Period]] = []
    before = Decimal(0)
    for number, segment in enumerate(segments):
        for period in segment.period.cut_at(component_cuts(segment.components, segment.period)):
            waiting.append((number, period))
            if period.end not in known:
                continue
            used = known[period.end] - before
            if used < 0:
                raise Refusal("The meter reading of %(day)s is below an earlier one.", day=period.end)
            shares, whole, counts = _shares_of(tuple([part for _, part in waiting]), figure, supply.degree_days)
            read, quantities = Accrued(used, whole), split_by_counts(used, counts) if len(counts) > 1 else [used]
            slices += [
                Slice(owner, part, share, quantity, read)
                for (owner, part), share, quantity in zip(waiting, shares, quantities, strict=True)
            ]
            waiting, before = [], known[period.end]
    return slices


def _group_lines(
    supply: Supply, segments: Sequence[Segment], members: list[tuple[Slice, Component]]
) -> dict[tuple[int, str], list[Line]]:
    slices = [piece for piece, _ in members]
    figure = members[0][1].charged_on or ""
    _, whole, counts = _shares_of(tuple([piece.period for piece in slices]), figure, supply.degree_days)
    accrued = Accrued(_quantity(slices), whole)
    lines: dict[tuple[int, str], list[Line]] = {}
    filled, portions = None, list[Portion]()
    sharing = _Sharing(slices, counts)
    for number, component in {piece.segment: component for piece, component in members}.items():
        segment = segments[number]
        places = [place for place, piece in enumerate(slices) if piece.segment == number]
        own = [slices[place] for place in places]
        figures = segment.figures
        figures = Figures(figures.sheet, figures.capacity_kw, figures.options, {**figures.accrued, figure: accrued})
        if (component, figures) != filled:
            filled, portions = (component, figures), portions_of(component, figures)
        unit, percent = figures.sheet.unit_of(figure), segment.vat_percent[component.vat]
        days_used = own[0].period if len(own) == 1 else Period(own[0].period.start, own[-1].period.end)
        made = lines[number, component.key] = []
        for portion in portions:
            if portion.is_flat:
                for days in charged_periods(component, segment.period):
                    share = time_share(days, Per.YEAR, segment.sheet)
                    made.append(
                        make_line(component, portion, quantity_unit=unit, vat_percent=percent, period=days, share=share)
                    )
                continue
            if portion.quantity == accrued.quantity and not portion.is_shortfall:
                quantity, why = _quantity(own), _use_steps(supply, figure, own, unit)
            else:
                quantity, why = sharing.part_of(portion.quantity, places, unit)
            if quantity:
                part = Portion(quantity, portion.price, portion.tier, False, portion.is_shortfall, portion.steps + why)
                made.append(make_line(component, part, quantity_unit=unit, vat_percent=percent, period=days_used))
    return lines


@lru_cache(maxsize=4096)
def _shares_of(
    periods: tuple[Period, ...], figure: str, degree_days: DegreeDays
) -> tuple[Sequence[Fraction], Fraction, Sequence[int]]:
    """Each period's share of a year, their sum, and whole numbers in the same proportions."""
    shares = [_year_share(period, figure, degree_days) for period in periods]
    return shares, sum(shares, Fraction(0)), whole_numbers(shares)


@lru_cache(maxsize=4096)
def _shown(numerator: int, denominator: int, times: int = 1000) -> Decimal:
    return shortest(Fraction(times * numerator, denominator))


def _quantity(slices: Sequence[Slice]) -> Decimal:
    return sum([piece.quantity for piece in slices], Decimal(0))


def _use_steps(supply: Supply, figure: str, own: Sequence[Slice], unit: str) -> tuple[Step, ...]:
    """Where the quantity used on these days comes from."""
    if own[0].period == supply.period:
        return ()
    return tuple(
        step("read", start=piece.period.start, end=piece.period.end, part=piece.quantity, unit=unit)
        if piece.between_readings == Accrued(piece.quantity, piece.year_share)
        else step(
            "by_degree_days" if figure == KWH else "by_days",
            start=piece.period.start,
            end=piece.period.end,
            share=_shown(*piece.year_share.as_integer_ratio()),
            of=_shown(*piece.between_readings.year_share.as_integer_ratio()),
            total=piece.between_readings.quantity,
            part=piece.quantity,
            unit=unit,
        )
        for piece in own
    )


class _Sharing:
    """A tier or a shortfall is shared as the use is; where nothing was used, by degree days."""

    def __init__(self, slices: Sequence[Slice], by_degree_days: Sequence[int]) -> None:
        self._slices, self._by_degree_days = slices, by_degree_days
        self._weights: Sequence[int] = ()
        self._parts: dict[str, list[Decimal]] = {}

    def part_of(self, total: Decimal, places: Sequence[int], unit: str) -> tuple[Decimal, tuple[Step, ...]]:
        if len(places) == len(self._slices):
            return total, ()
        weights = self._weights = self._weights or self._weighed()
        if (key := str(total)) not in self._parts:
            self._parts[key] = split_by_counts(total, weights)
        parts = self._parts[key]
        part, weight = Decimal(0), 0
        for place in places:
            part, weight = part + parts[place], weight + weights[place]
        numbers = {"total": total, "percent": _shown(weight, sum(weights), 100), "part": part}
        return part, (Step("shared", numbers, texts={"unit": unit}),)

    def _weighed(self) -> Sequence[int]:
        if self._slices[0].between_readings is self._slices[-1].between_readings:
            return self._by_degree_days
        uses = [
            product(piece.between_readings.quantity, piece.year_share, over=piece.between_readings.year_share)
            for piece in self._slices
        ]
        return whole_numbers(uses) if any(uses) else self._by_degree_days
