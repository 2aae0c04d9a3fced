"""Cutting a period of supply wherever the sheet, the VAT rate, the contract's terms or an agreed price changes."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter

from core.derivation import Step
from core.messages import Refusal
from core.periods import DAY, Period
from core.values import Value, replace
from core.vat import VatClass
from tariffs.pricing.agreements import Agreement, AgreementKind, agreed_component
from tariffs.pricing.figures import FIGURE_NAMES, Accrued, Figures, check_quantity
from tariffs.pricing.sheet import KW, Component, Sheet
from tariffs.pricing.supply import Supply, Terms

Tariffs = Mapping[str, Sequence[Sheet]]
"""The versions of each tariff that the terms name. No two versions of a tariff start on the same day."""

_start, _valid_from = attrgetter("start"), attrgetter("valid_from")


class Segment(Value, frozen=True, kw_only=True):
    period: Period
    sheet: Sheet
    figures: Figures
    components: tuple[Component, ...]
    """The heat prices whose conditions hold, with agreed prices in place."""
    vat_percent: Mapping[VatClass, Decimal]
    agreements: tuple[Agreement, ...]
    agreed_steps: Mapping[str, tuple[Step, ...]] = {}


def sheet_on(sheets: Iterable[Sheet], day: date) -> Sheet:
    """The version that started last. A day before the first has none."""
    begun = [sheet for sheet in sheets if sheet.valid_from <= day]
    if not begun:
        raise Refusal("No approved price sheet is valid on %(day)s. It needs a version that starts by then.", day=day)
    return begun[0] if len(begun) == 1 else max(begun, key=_valid_from)


def possible_cuts(supply: Supply, tariffs: Tariffs) -> set[date]:
    """Every day on which a segment or a component may start. A reading on the day before can be of use."""
    days = _segment_starts(supply, tariffs)
    for name in {terms.tariff for terms in supply.terms}:
        for sheet in tariffs[name]:
            days |= component_cuts(sheet.heat_components, supply.period)
    return {day for day in days if supply.period.start < day <= supply.period.end}


def component_cuts(components: Iterable[Component], period: Period) -> set[date]:
    """The days on which a seasonal or dated component starts or stops being charged."""
    days = set()
    for component in components:
        if component.is_always_charged:
            continue
        if component.valid_from:
            days.add(component.valid_from)
        if component.valid_to:
            days.add(component.valid_to + DAY)
        if component.months:
            starts = (month.start for _, month in period.by_month())
            days.update(
                day for day in starts if (day.month in component.months) != ((day - DAY).month in component.months)
            )
    return days


def charged_periods(component: Component, period: Period) -> list[Period]:
    """The stretches of the period in which a seasonal or dated component is charged."""
    if component.is_always_charged:
        return [period]
    parts = period.cut_at(component_cuts([component], period))
    return [part for part in parts if component.is_charged_on(part.start)]


def segments_of(supply: Supply, tariffs: Tariffs, accrued: Mapping[str, Accrued]) -> list[Segment]:
    segments: list[Segment] = []
    for part in supply.period.cut_at(_segment_starts(supply, tariffs)):
        segment = _segment(supply, tariffs, accrued, part)
        if segments and _same_but_for_period(segments[-1], segment):
            segments[-1] = replace(segments[-1], period=Period(segments[-1].period.start, part.end))
        else:
            segments.append(segment)
    return segments


def _segment_starts(supply: Supply, tariffs: Tariffs) -> set[date]:
    days = set(supply.vat.starts)
    for terms in supply.terms:
        days.add(terms.start)
        days.update(map(_valid_from, tariffs[terms.tariff]))
    for agreement in supply.agreements:
        days.update([agreement.start, agreement.end + DAY] if agreement.end else [agreement.start])
    return days


def _same_but_for_period(one: Segment, other: Segment) -> bool:
    return one.sheet is other.sheet and (one.figures, one.vat_percent, one.agreements) == (
        other.figures,
        other.vat_percent,
        other.agreements,
    )


def _terms_on(supply: Supply, day: date) -> Terms:
    begun = [terms for terms in supply.terms if terms.start <= day]
    if not begun:
        raise Refusal("The contract has no tariff and capacity for %(day)s.", day=day)
    terms = begun[0] if len(begun) == 1 else max(begun, key=_start)
    check_quantity(FIGURE_NAMES[KW], terms.capacity_kw)
    return terms


def _segment(supply: Supply, tariffs: Tariffs, accrued: Mapping[str, Accrued], period: Period) -> Segment:
    terms = _terms_on(supply, period.start)
    sheet = sheet_on(tariffs[terms.tariff], period.start)
    if sheet.heat_end and sheet.heat_end < period.end:
        raise Refusal(
            "The heat prices of “%(name)s” end on %(end)s, so %(day)s is not priced. "
            "It needs a new version of the price sheet.",
            name=sheet.name,
            end=sheet.heat_end,
            day=max(sheet.heat_end + DAY, period.start),
        )
    figures = Figures(sheet, terms.capacity_kw, terms.options, accrued)
    figures.check_limits(sheet.options)
    components = {one.key: one for one in sheet.heat_components if not one.when or figures.apply_to(one)}
    if not components:
        raise Refusal(
            "The price sheet “%(name)s” has no heat price for this contract on %(day)s. "
            "Check the contract's options, or make a new version.",
            name=sheet.name,
            day=period.start,
        )
    agreements = supply.agreements and tuple(one for one in supply.agreements if one.holds_on(period.start))
    agreed_steps = {}
    for agreement in agreements:
        key = agreement.component
        if key and all(component.key != key for component in sheet.heat_components):
            raise Refusal(
                "An agreed price is for “%(key)s”, which the price sheet from %(day)s does not have. "
                "It needs a new agreement.",
                key=key,
                day=sheet.valid_from,
            )
        if key in components and agreement.kind is not AgreementKind.DISCOUNT:
            components[key], agreed_steps[key] = agreed_component(sheet, components[key], agreement)
    vat_day, percents = supply.period.end if supply.vat_on_last_day else period.start, {}
    for component in components.values():
        if component.awaited_from:
            refuse_if_awaited(component, period)
        if component.vat not in percents:
            percents[component.vat] = supply.vat.percent(component.vat, vat_day)
    return Segment(
        period=period,
        sheet=sheet,
        figures=figures,
        components=tuple(components.values()),
        vat_percent=percents,
        agreements=agreements,
        agreed_steps=agreed_steps,
    )


def refuse_if_awaited(component: Component, period: Period) -> None:
    days = period.within(component.awaited_from, None) if component.awaited_from else None
    if days and charged_periods(component, days):
        raise Refusal(
            "The price of “%(label)s” from %(day)s is not known yet. It needs a new version of the price sheet.",
            label=component.label,
            day=component.awaited_from,
        )
